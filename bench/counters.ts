// Counts at the WebGPU API, so that every contender is measured alike and none reports on itself.

export interface Counts {
  dispatches: number;
  submits: number;
  buffersCreated: number;
  pipelinesCreated: number;
  readBacks: number;
}

export const counts: Counts = { dispatches: 0, submits: 0, buffersCreated: 0, pipelinesCreated: 0, readBacks: 0 };
/** Bytes in buffers that were created and not yet destroyed. */
export const memory = { bytes: 0, peakBytes: 0 };
export const devices: GPUDevice[] = [];

function after<Target extends object, Result>(
  prototype: Target,
  method: keyof Target,
  observe: (self: Target, result: Result) => void,
): void {
  const original = prototype[method] as (...parameters: unknown[]) => Result;
  Object.assign(prototype, {
    [method](this: Target, ...parameters: unknown[]): Result {
      const result = original.apply(this, parameters);
      observe(this, result);
      return result;
    },
  });
}

export function installCounters(): void {
  const alive = new WeakSet<GPUBuffer>();
  after(
    GPUAdapter.prototype,
    'requestDevice',
    (_, device: Promise<GPUDevice>) => void device.then((made) => devices.push(made)),
  );
  after(GPUComputePassEncoder.prototype, 'dispatchWorkgroups', () => counts.dispatches++);
  after(GPUQueue.prototype, 'submit', () => counts.submits++);
  after(GPUDevice.prototype, 'createComputePipeline', () => counts.pipelinesCreated++);
  after(GPUDevice.prototype, 'createComputePipelineAsync', () => counts.pipelinesCreated++);
  after(GPUBuffer.prototype, 'mapAsync', () => counts.readBacks++);
  after(GPUDevice.prototype, 'createBuffer', (_, buffer: GPUBuffer) => {
    counts.buffersCreated++;
    alive.add(buffer);
    memory.bytes += buffer.size;
    memory.peakBytes = Math.max(memory.peakBytes, memory.bytes);
  });
  after(GPUBuffer.prototype, 'destroy', (buffer) => alive.delete(buffer) && (memory.bytes -= buffer.size));
}

/** What has been counted since `before` was copied from `counts`. */
export function countsSince(before: Counts): Counts {
  const names = Object.keys(counts) as (keyof Counts)[];
  return Object.fromEntries(names.map((name) => [name, counts[name] - before[name]])) as unknown as Counts;
}
