import * as tf from '@tensorflow/tfjs';
import { allocate, launch, synchronize } from '../src/gpu';
import { unroll } from '../src/gpu/wgsl';

const CHAINS = 4;
const UNROLLED = 32;
const THREADS = 65536;
/** Seconds of work for the fastest GPU. Only an adapter that computes nothing gets this far. */
const MOST_ROUNDS = 2 ** 22;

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
    if ((rounds > 0 && milliseconds > 200) || rounds >= MOST_ROUNDS)
      return (THREADS * rounds * UNROLLED * CHAINS * 8) / Math.max(milliseconds, 1) / 1e6;
  }
}
