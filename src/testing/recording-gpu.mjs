// A "hardware" WebGPU adapter that computes nothing, reads back zeros, and counts what it is asked. On it, a real-sized
// model trains in seconds and takes the paths that it would on a GPU. Plain JavaScript, as scripts run it unbuilt.

/**
 * Replaces `navigator.gpu` in this page or worker. Call it before `initDevice`, or follow it with `resetDevice`.
 * It refers to nothing outside itself, so that its source can be sent to another page.
 *
 * @param {object} [options]
 * @param {object} [options.info] Overrides the adapter's `vendor`, `architecture` and `description`.
 * @param {(pass: { label: string, index: number }) => number} [options.nanoseconds] Gives the adapter timestamps: how
 *   long each timed pass is said to take.
 * @returns What is also at `globalThis.recorded`: `counts`, `shaders` (source to label, of those dispatched) and
 *   `uninstall()`.
 */
export function installRecordingGpu({ info = {}, nanoseconds } = {}) {
  const counts = { dispatches: 0, submits: 0, boundBytes: 0, readBacks: 0 };
  const shaders = new Map();
  const features = new Set(nanoseconds ? ['subgroups', 'timestamp-query'] : ['subgroups']);
  const limits = {
    maxBufferSize: 2 ** 31,
    maxStorageBufferBindingSize: 2 ** 31 - 4,
    maxComputeWorkgroupsPerDimension: 65535,
    maxComputeWorkgroupStorageSize: 16384,
    maxComputeInvocationsPerWorkgroup: 256,
    maxStorageBuffersPerShaderStage: 8,
    minStorageBufferOffsetAlignment: 256,
    minUniformBufferOffsetAlignment: 256,
  };
  const nothing = () => {};

  class RecordedBuffer {
    /** Only timestamps are ever held. */
    stamps;
    constructor(descriptor) {
      Object.assign(this, descriptor);
    }
    async mapAsync() {
      counts.readBacks++;
    }
    getMappedRange(offset = 0, size = this.size - offset) {
      return this.stamps?.buffer ?? new ArrayBuffer(size);
    }
    unmap() {}
    destroy() {}
  }

  const pipeline = ({ label, compute }) => ({ label, code: compute.module.code, getBindGroupLayout: () => ({}) });
  const storageBytes = (entries) =>
    [...entries]
      .map(({ resource }) => resource)
      .filter(({ buffer }) => buffer?.usage & GPUBufferUsage.STORAGE)
      .reduce((sum, { buffer, offset = 0, size }) => sum + (size ?? buffer.size - offset), 0);

  let timedPasses = 0;
  function beginComputePass({ timestampWrites } = {}) {
    let current;
    let bytes = 0;
    return {
      setPipeline: (value) => void (current = value),
      setBindGroup: (_, group) => void (bytes = group.bytes),
      dispatchWorkgroups() {
        counts.dispatches++;
        counts.boundBytes += bytes;
        shaders.set(current.code, current.label ?? 'unlabelled');
      },
      end() {
        if (!timestampWrites) return;
        const { querySet, beginningOfPassWriteIndex, endOfPassWriteIndex } = timestampWrites;
        const start = 2 ** 40;
        querySet.stamps[beginningOfPassWriteIndex] = BigInt(start);
        querySet.stamps[endOfPassWriteIndex] = BigInt(
          start + nanoseconds({ label: current.label, index: timedPasses++ }),
        );
      },
    };
  }

  const encoder = {
    beginComputePass,
    copyBufferToBuffer: (source, _, target) => void (target.stamps = source.stamps),
    resolveQuerySet(querySet, first, count, target, offset) {
      target.stamps ??= new BigUint64Array(target.size / 8);
      target.stamps.set(querySet.stamps.subarray(first, first + count), offset / 8);
    },
    clearBuffer: nothing,
    finish: () => ({}),
  };
  const device = {
    limits,
    features,
    lost: new Promise(nothing),
    addEventListener: nothing,
    pushErrorScope: nothing,
    popErrorScope: async () => null,
    destroy: nothing,
    createBuffer: (descriptor) => new RecordedBuffer(descriptor),
    createQuerySet: ({ count }) => ({ stamps: new BigUint64Array(count), destroy: nothing }),
    createBindGroupLayout: () => ({}),
    createPipelineLayout: () => ({}),
    createShaderModule: (module) => module,
    createBindGroup: ({ entries }) => ({ bytes: storageBytes(entries) }),
    createComputePipeline: pipeline,
    createComputePipelineAsync: async (descriptor) => pipeline(descriptor),
    createCommandEncoder: () => encoder,
    queue: { submit: () => void counts.submits++, writeBuffer: nothing, onSubmittedWorkDone: async () => {} },
  };
  const adapter = {
    info: { vendor: 'recording', architecture: 'gpu', description: '', isFallbackAdapter: false, ...info },
    limits,
    features,
    requestDevice: async () => device,
  };

  // TF.js tells buffers from textures by their class.
  const RealBuffer = globalThis.GPUBuffer;
  globalThis.GPUBuffer = RecordedBuffer;
  const gpu = { requestAdapter: async () => adapter, wgslLanguageFeatures: new Set() };
  Object.defineProperty(navigator, 'gpu', { value: gpu, configurable: true });
  function uninstall() {
    globalThis.GPUBuffer = RealBuffer;
    delete navigator.gpu;
    delete globalThis.recorded;
  }
  return (globalThis.recorded = { counts, shaders, uninstall });
}

/**
 * For Playwright: installs it in every page of a browser context, and in every worker whose file is named `*.worker*`.
 * Call it before the page loads. `pageOrWorker.evaluate(() => recorded.counts)` then gives the counts.
 */
export async function useRecordingGpu(context, { info } = {}) {
  const script = `(${installRecordingGpu})(${JSON.stringify({ info })});\n`;
  await context.addInitScript(script);
  // Init scripts do not reach workers.
  await context.route(/\.worker[^/]*\.[jt]s(\?|$)/, async (route) => {
    const response = await route.fetch();
    await route.fulfill({ response, body: script + (await response.text()) });
  });
}
