import { requireBackend } from './backend';

export interface KernelTiming {
  name: string;
  variant: string;
  flops: number;
  bytes: number;
  milliseconds: number;
}

/** The most that one query set may hold. */
const QUERIES_PER_SET = 4096;

class Profiler {
  readonly timings: KernelTiming[] = [];
  private readonly querySets: GPUQuerySet[] = [];

  next(kernel: Omit<KernelTiming, 'milliseconds'>): GPUComputePassTimestampWrites {
    const index = (this.timings.length * 2) % QUERIES_PER_SET;
    if (index === 0)
      this.querySets.push(requireBackend().device.createQuerySet({ type: 'timestamp', count: QUERIES_PER_SET }));
    this.timings.push({ ...kernel, milliseconds: 0 });
    return { querySet: this.querySets.at(-1)!, beginningOfPassWriteIndex: index, endOfPassWriteIndex: index + 1 };
  }

  async resolve(): Promise<KernelTiming[]> {
    const backend = requireBackend();
    const size = this.querySets.length * QUERIES_PER_SET * 8;
    const { QUERY_RESOLVE, COPY_SRC, COPY_DST, MAP_READ } = GPUBufferUsage;
    const resolved = backend.device.createBuffer({ size, usage: QUERY_RESOLVE | COPY_SRC });
    const staging = backend.device.createBuffer({ size, usage: COPY_DST | MAP_READ });
    this.querySets.forEach((querySet, set) => {
      const count = Math.min(QUERIES_PER_SET, this.timings.length * 2 - set * QUERIES_PER_SET);
      backend.encoder().resolveQuerySet(querySet, 0, count, resolved, set * QUERIES_PER_SET * 8);
    });
    backend.encoder().copyBufferToBuffer(resolved, 0, staging, 0, size);
    backend.flush();
    await backend.wait(staging.mapAsync(GPUMapMode.READ));
    const stamps = new BigUint64Array(staging.getMappedRange());
    this.timings.forEach(
      (timing, index) => (timing.milliseconds = Number(stamps[2 * index + 1] - stamps[2 * index]) / 1e6),
    );
    for (const resource of [resolved, staging, ...this.querySets]) resource.destroy();
    return this.timings;
  }
}

let active: Profiler | undefined;

export function activeProfiler(): Profiler | undefined {
  return active;
}

/**
 * Times each of Tabtrain's kernels that `work` launches. It can ask how many there have been so far. Where the device
 * has no timestamps, `work` does not run and the result is undefined.
 */
export async function profileKernels(work: (launches: () => number) => void): Promise<KernelTiming[] | undefined> {
  if (!requireBackend().device.features.has('timestamp-query')) return undefined;
  const profiler = (active = new Profiler());
  try {
    work(() => profiler.timings.length);
  } finally {
    active = undefined;
  }
  return profiler.resolve();
}
