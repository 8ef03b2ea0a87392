import * as tf from '@tensorflow/tfjs';
import { allocate, launch, synchronize } from '../src/gpu';
import { profileKernels } from '../src/gpu/profiler';
import { unroll } from '../src/gpu/wgsl';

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

const CHAINS = 4;
const UNROLLED = 32;
const THREADS = 65536;

/** GFLOP/s of independent multiply-adds in registers, with the work doubled until it takes long enough to time. */
export async function measurePeak(): Promise<number> {
  const code = (): string => /* wgsl */ `
    fn run(thread: i32) {
      ${unroll(CHAINS, (chain) => `var value${chain} = vec4f(f32(thread), 1, 2, 3) + ${chain};`)}
      for (var round = 0; round < u.rounds; round++) {
        ${unroll(UNROLLED, () => unroll(CHAINS, (chain) => `value${chain} = fma(value${chain}, vec4f(u.factor), vec4f(u.factor));`))}
      }
      set_result(thread, ${unroll(CHAINS, (chain) => `value${chain}`, ' + ')});
    }`;
  for (let rounds = 0; ; rounds = Math.max(rounds * 2, 4)) {
    const start = performance.now();
    tf.tidy(() =>
      launch(
        { name: 'peak', code },
        {
          writes: { result: allocate([THREADS * 4]) },
          width: 4,
          integers: { rounds },
          floats: { factor: 0.5 },
          threads: THREADS,
        },
      ),
    );
    await synchronize();
    const milliseconds = performance.now() - start;
    if (rounds > 0 && milliseconds > 200) return (THREADS * rounds * UNROLLED * CHAINS * 8) / milliseconds / 1e6;
  }
}
