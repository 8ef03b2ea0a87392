// What the kernels assume of an adapter beyond WGSL's promises.
import * as tf from '@tensorflow/tfjs';
import { requireBackend } from '../backend/backend';
import { VARIANTS } from '../kernels/gemm/variants';
import { launch } from '../launch';
import { allocate, allocateActivation, withPrecision, writeInto } from '../tensors';
import { IS_FINITE, range } from '../wgsl';
import type { KernelCheck } from './check';

/** 1 where a value's square is finite, else 0. The optimizer's test for a diverged step works alike. */
function finiteSquares(x: tf.Tensor): tf.Tensor {
  const y = allocate(x.shape);
  const code = (): string => `${IS_FINITE} fn run(i: i32) { set_y(i, f32(isFinite(x(i) * x(i)))); }`;
  launch({ name: 'finiteSquares', code }, { reads: { x }, writes: { y }, threads: x.size });
  return y;
}

function storedAsFp16(values: number[]): tf.Tensor {
  const tensor = withPrecision('16-mixed', () => allocateActivation([1, 1, values.length], 4));
  writeInto({ tensor }, tf.tensor1d(values));
  return tensor;
}

/** Every thread reports the indices that it gets from the four lanes of its quad, and by swapping. */
function quadNeighbours(workgroupSize: number, threads: number): tf.Tensor {
  const y = allocate([threads, 8]);
  const code = (): string => /* wgsl */ `
    fn run(thread: i32) {
      let own = f32(thread);
      set_y(2 * thread, vec4f(quadBroadcast(own, 0), quadBroadcast(own, 1), quadBroadcast(own, 2), quadBroadcast(own, 3)));
      set_y(2 * thread + 1, vec4f(quadSwapX(own), quadSwapY(own), 0, 0));
    }`;
  launch(
    { name: 'quadNeighbours', variant: String(workgroupSize), workgroupSize, subgroups: true, code },
    { writes: { y }, width: 4, threads },
  );
  return y;
}

const NON_FINITE: KernelCheck = {
  name: 'NaN and infinity tests',
  compute: () => [finiteSquares(tf.tensor1d([1, NaN, Infinity, -Infinity, 1e30, 0, -1e19]))],
  expected: [[1, 0, 0, 0, 0, 1, 1]],
  tolerance: 0,
};

/** The gap between fp16 numbers just above 1. */
const GAP = 2 ** -10;

const FP16: KernelCheck = {
  name: 'fp16 storage',
  drops: ['fp16'],
  compute: () => [
    storedAsFp16([1 + 0.75 * GAP, -1 - 0.75 * GAP, 1 + 0.5 * GAP, 1 + 1.5 * GAP, 65519, 2 ** -14, 0, 2 - GAP / 4]),
    finiteSquares(storedAsFp16([65520, -1e6, NaN, 65504])),
  ],
  expected: [
    [1 + GAP, -1 - GAP, 1, 1 + 2 * GAP, 65504, 2 ** -14, 0, 2],
    [0, 0, 0, 1],
  ],
  tolerance: 0,
};

/** Quad tiles take threads 4n to 4n + 3 for one quad, in that order. The last workgroup is partly idle, as theirs is. */
function quadLanes(): KernelCheck {
  const threads = 140;
  const neighbours = range(threads).flatMap((own) => [
    ...range(4).map((lane) => (own & ~3) + lane),
    own ^ 1,
    own ^ 2,
    0,
    0,
  ]);
  return {
    name: 'quad lanes',
    drops: VARIANTS.filter((variant) => 'quad' in variant && variant.quad).map(({ name }) => name),
    compute: () => [16, 64].map((size) => quadNeighbours(size, threads)),
    expected: [neighbours, neighbours],
    tolerance: 0,
  };
}

export function platformChecks(): KernelCheck[] {
  const checks = [NON_FINITE, FP16, ...(requireBackend().device.features.has('subgroups') ? [quadLanes()] : [])];
  return checks.map((check) => ({ ...check, core: true }));
}
