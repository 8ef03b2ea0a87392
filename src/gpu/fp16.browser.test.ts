import { f16round } from '@petamoriken/float16';
import * as tf from '@tensorflow/tfjs';
import { beforeAll, expect, test } from 'vitest';
import { withPrecision } from '.';
import { Random } from '../common/random';
import * as ops from '../ops';
import { initTestDevice, noise } from '../ops/testing/check-op';
import { allocateActivation, writeInto } from './tensors';

beforeAll(initTestDevice);

test('storing rounds as IEEE 754 does: around every fp16 number, and for any bits', async () => {
  const random = new Random(1);
  const bits = [];
  // Every float32 with fp16's 10 bits, from below its smallest to past its largest, and what lies at and beside each tie.
  for (let high = 100 << 10; high < 144 << 10; high++) {
    for (const low of [0, 0xfff, 0x1000, 0x1001]) bits.push((high << 13) | low | (random.integer(2) << 31));
  }
  for (let count = 0; count < 4000; count++) bits.push(random.integer(2 ** 16) * 2 ** 16 + random.integer(2 ** 16));
  bits.push(0x7f800000, 0xff800000, 0x7fc00000, 0x7f800001);
  const values = new Float32Array(Uint32Array.from(bits).buffer);
  const stored = withPrecision('16-mixed', () => allocateActivation([1, 1, values.length], 4));
  tf.tidy(() => writeInto({ tensor: stored }, tf.tensor1d(values)));
  const actual = await stored.data();
  stored.dispose();
  const wrong = values.findIndex((value, index) => !Object.is(actual[index], f16round(value)));
  expect(wrong, `${values[wrong]} became ${actual[wrong]}`).toBe(-1);
});

test('mixed precision keeps the features and gradients of a deep network close to float32', async () => {
  const constant = (shape, name, factor = 1) =>
    tf.tensor(
      noise(shape, name).map((value) => value * factor),
      shape,
    );
  const depth = 24;
  const compute = () => {
    const network = (images, first) => {
      let x = ops.conv2d(images, first);
      for (let layer = 0; layer < depth; layer++) x = ops.conv2d(x, constant([1, 1, 16, 16], `layer ${layer}`, 0.217));
      return x;
    };
    const inputs = [constant([2, 4, 4, 16], 'images'), constant([1, 1, 16, 16], 'first', 0.217)];
    return [network(...inputs), tf.grads(network)(inputs, constant([2, 4, 4, 16], 'dy'))[1]];
  };
  const resultsAt = (precision) =>
    Promise.all(tf.tidy(() => withPrecision(precision, compute)).map((tensor) => tensor.data()));
  const [exact, mixed] = [await resultsAt('32'), await resultsAt('16-mixed')];
  for (const [index, expected] of exact.entries()) {
    const error = Math.hypot(...expected.map((value, at) => mixed[index][at] - value)) / Math.hypot(...expected);
    // Rounding to nearest errs by 2e-4 a layer, either way. Rounding toward zero loses 3.5e-4 in every one: 0.9% here.
    expect(error).toBeLessThan(3e-3);
    expect(error).toBeGreaterThan(1e-4);
  }
});
