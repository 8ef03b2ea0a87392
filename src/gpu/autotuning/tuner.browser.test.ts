import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { allocate, launch, compileStep, resetDevice } from '..';
import * as ops from '../../ops';
import { initTestDevice, noise } from '../../ops/testing/check-op';
import { requireBackend } from '../backend/backend';
import { chooseVariant, forceVariant } from './tuner';

beforeAll(initTestDevice);
afterEach(() => forceVariant(undefined));

test('the variant with far less work wins, and a new device of the same adapter remembers it', async () => {
  const code = () => /* wgsl */ `
    fn run(thread: i32) {
      var value = f32(thread);
      for (var round = 0; round < u.rounds; round++) { value = sin(value); }
      set_result(thread, value);
    }`;
  const run = ({ rounds }) =>
    launch({ name: 'busy', code }, { writes: { result: allocate([4096]) }, integers: { rounds }, threads: 4096 });
  let trials = 0;
  const tunable = {
    shapeClass: `test ${crypto.randomUUID()}`,
    flops: 1e10,
    candidates: [
      { name: 'wasteful', rounds: 30_000 },
      { name: 'thrifty', rounds: 1 },
    ],
    prepare: () => (trials++, run),
  };
  const step = () => run(chooseVariant(tunable));
  const labels = new Set();
  expect(chooseVariant(tunable).name).toBe('wasteful');
  await compileStep(step, { onProgress: ({ label }) => labels.add(label) });
  expect(chooseVariant(tunable).name).toBe('thrifty');
  expect([...labels]).toContain('Tuning kernels for this GPU');

  await resetDevice();
  trials = 0;
  await compileStep(step, { onProgress: ({ label }) => labels.add(label) });
  expect([chooseVariant(tunable).name, trials]).toEqual(['thrifty', 0]);
  expect([...labels]).toContain('Compiling kernels');
});

test('variants agree bit for bit, so tuning never changes a seeded run', async () => {
  const tensor = (shape) =>
    tf.tensor(
      noise(shape, ...shape).map((value) => value / 3),
      shape,
    );
  const inputs = [tensor([3, 6, 5, 20]), tensor([3, 3, 20, 12])];
  const results = [];
  for (const name of [
    'register 4x4',
    'workgroup 64x64',
    ...(requireBackend().device.features.has('subgroups') ? ['quad 16x4'] : []),
  ]) {
    forceVariant(name);
    const convolve = (x, weight) => ops.conv2d(x, weight, { padding: 1 });
    const outputs = [convolve(...inputs), ...tf.grads(convolve)(inputs, tensor([3, 6, 5, 12]))];
    results.push(await Promise.all(outputs.map(async (output) => [...(await output.data())])));
  }
  for (const result of results.slice(1)) expect(result).toEqual(results[0]);
});
