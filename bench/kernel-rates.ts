import { profileKernels } from '../src/gpu/backend/profiler';

/** All launches of one kernel in a step. `gflops` is absent for kernels that only move memory. */
export interface KernelRate {
  name: string;
  launches: number;
  milliseconds: number;
  gflops?: number;
  gigabytesPerSecond: number;
}

export async function kernelRates(step: () => void, byVariant: boolean): Promise<KernelRate[]> {
  const timings = (await profileKernels(step)) ?? [];
  const groups = Map.groupBy(timings, ({ name, variant }) => (byVariant ? `${name} ${variant}` : name));
  const rates = [...groups].map(([name, launches]) => {
    const sum = (field: 'milliseconds' | 'flops' | 'bytes'): number =>
      launches.reduce((total, one) => total + one[field], 0);
    const rate = (field: 'flops' | 'bytes'): number => sum(field) / sum('milliseconds') / 1e6;
    return {
      name,
      launches: launches.length,
      milliseconds: sum('milliseconds'),
      gflops: rate('flops') || undefined,
      gigabytesPerSecond: rate('bytes'),
    };
  });
  return rates.sort((a, b) => b.milliseconds - a.milliseconds);
}
