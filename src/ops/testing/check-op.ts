import * as tf from '@tensorflow/tfjs';
import fc from 'fast-check';
import { expect } from 'vitest';
import { sizeOf } from '../../common/host-tensor';
import { Random } from '../../common/random';
import { initDevice, kernelStats, synchronize, withPrecision, withReferenceOps } from '../../gpu';
import { BACKEND_NAME } from '../../gpu/backend/backend';
import { backpropagate } from '../../gpu/tape';
import { allocateLike, writeInto } from '../../gpu/tensors';

/** Every device has these limits, so what passes here runs anywhere. */
export const initTestDevice = () => initDevice({ accelerator: 'webgpu', limits: 'default' });

export const integer = (min, max) => fc.noBias(fc.integer({ min, max }));

/** Multiples of 1/128 in [-2, 2], which fp16 holds exactly. */
export function noise(shape, ...seed) {
  const random = new Random(...seed);
  return new Float32Array(sizeOf(shape)).map(() => (random.integer(512) - 256) / 128);
}

export function expectClose(actual, expected, tolerance, label = '') {
  expect(actual.length, label).toBe(expected.length);
  let [largest, worst] = [1e-2, 0];
  for (let index = 0; index < expected.length; index++) {
    largest = Math.max(largest, Math.abs(expected[index]));
    worst = Math.max(worst, Math.abs(actual[index] - expected[index]));
  }
  expect(worst / largest, label).toBeLessThanOrEqual(tolerance);
}

const makeInputs = (shapes) => Object.entries(shapes).map(([name, shape]) => tf.tensor(noise(shape, name), shape));
const named = (shapes, tensors) => Object.fromEntries(Object.keys(shapes).map((name, index) => [name, tensors[index]]));
const project = (y) => y.mul(tf.tensor(noise(y.shape, 'dy'), y.shape)).sum();

async function readAll(compute) {
  const tensors = tf.tidy(compute);
  const values = await Promise.all(tensors.map((tensor) => tensor.data()));
  tf.dispose(tensors);
  return values;
}

/** Output and gradients by plain TF.js on its CPU backend, which shares no code with our kernels. */
export async function oracle(shapes, op) {
  await tf.setBackend('cpu');
  try {
    return await readAll(() =>
      withReferenceOps(() => {
        const inputs = makeInputs(shapes);
        const gradients = tf.grads((...tensors) => project(op(named(shapes, tensors))))(inputs);
        return [op(named(shapes, inputs)), ...gradients];
      }),
    );
  } finally {
    await tf.setBackend(BACKEND_NAME);
  }
}

function fused(shapes, op) {
  const inputs = makeInputs(shapes).map((tensor) => {
    // Under mixed precision this gives the op half-precision inputs.
    const stored = allocateLike(tensor);
    writeInto({ tensor: stored }, tensor);
    return stored;
  });
  const gradients = new Map(inputs.map((input) => [input, tf.zerosLike(input)]));
  const sink = {
    target: () => undefined,
    add: (input, gradient) => gradients.set(input, tf.keep(gradients.get(input).add(gradient))),
  };
  backpropagate(() => project(op(named(shapes, inputs))), { variables: inputs, seed: tf.scalar(1), sink });
  return [op(named(shapes, inputs)), ...gradients.values()];
}

/**
 * Checks an op's output, and the gradient of each input named in `shapes`, against the oracle.
 * `expected` takes what `oracle` gave, for a case that is checked many times.
 */
export async function checkOp(shapes, op, { precision = '32', expected = undefined } = {}) {
  expected ??= await oracle(shapes, op);
  const actual = await readAll(() => withPrecision(precision, () => fused(shapes, op)));
  await synchronize();
  ['output', ...Object.keys(shapes)].forEach((name, index) =>
    expectClose(actual[index], expected[index], precision === '32' ? 1e-4 : 1e-2, name),
  );
}

/** The names of the kernels that `work` launches. */
export async function kernelsRunBy(work) {
  const before = kernelStats();
  await work();
  return Object.entries(kernelStats()).flatMap(([name, count]) => (count > (before[name] ?? 0) ? [name] : []));
}
