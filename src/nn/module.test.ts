import * as tf from '@tensorflow/tfjs';
import { beforeAll, expect, test } from 'vitest';
import { BatchNorm2d, Conv2d, DropPath, Linear, Sequential } from '.';
import { initDevice } from '../gpu';

beforeAll(() => initDevice());

const build = () =>
  new Sequential({ stem: new Sequential([new Conv2d(2, 3, 2), undefined, new BatchNorm2d(3)]), fc: new Linear(3, 4) });

test("keys are paths, shapes are PyTorch's, and listing them allocates nothing", async () => {
  const { numTensors } = tf.memory();
  expect([...(await build().stateDict())].map(([key, { shape }]) => `${key} ${shape}`)).toEqual([
    'stem.0.weight 3,2,2,2',
    'stem.0.bias 3',
    ...['weight', 'bias', 'running_mean', 'running_var'].map((name) => `stem.2.${name} 3`),
    'fc.weight 4,3',
    'fc.bias 4',
  ]);
  expect(tf.memory().numTensors).toBe(numTensors);
});

test('an OIHW filter acts as in PyTorch and comes back unchanged', async () => {
  const conv = new Conv2d(2, 1, 2, { bias: false });
  const dict = new Map([['weight', { shape: [1, 2, 2, 2], data: Float32Array.of(1, 2, 3, 4, 5, 6, 7, 8) }]]);
  conv.loadStateDict(dict);
  // Only row 0, column 1 of channel 1 is set.
  expect([...(await conv.call(tf.tensor([0, 0, 0, 1, 0, 0, 0, 0], [1, 2, 2, 2])).data())]).toEqual([6]);
  expect(await conv.stateDict()).toEqual(dict);
});

test('a strict load that fails changes nothing, and a loose one reports what it left', async () => {
  const model = build().reseed(1);
  const before = await model.stateDict();
  const dict = await build().reseed(2).stateDict();
  dict.delete('fc.bias');
  dict.set('fc.weight', { shape: [5, 3], data: new Float32Array(15) });
  for (const key of ['extra', 'stem.2.num_batches_tracked']) dict.set(key, { shape: [], data: new Float32Array(1) });
  expect(() => model.loadStateDict(dict)).toThrow(/1 missing \(fc.bias\); 1 unexpected \(extra\); 1 wrongly shaped/);
  expect(await model.stateDict()).toEqual(before);
  expect(model.loadStateDict(dict, { strict: false })).toMatchObject({
    missing: ['fc.bias'],
    unexpected: ['extra'],
    mismatched: [{ key: 'fc.weight' }],
  });
  expect((await model.stateDict()).get('stem.0.weight')).toEqual(dict.get('stem.0.weight'));
});

test('batch norm learns unbiased running statistics, unless it is frozen', async () => {
  const norm = new BatchNorm2d(1).train();
  const x = tf.tensor([1, 3], [2, 1, 1, 1]);
  norm.call(x);
  norm.freeze().call(x);
  expect((await norm.runningMean.read()).data[0]).toBeCloseTo(0.2, 6);
  expect((await norm.runningVar.read()).data[0]).toBeCloseTo(1.1, 6);
});

test('evaluating leaves each module in the mode that it had', () => {
  const model = build().train();
  model.layers[0].eval();
  const modes = () => [...model.namedModules().values()].map(({ training }) => training);
  expect(model.evaluating(modes)).toEqual([false, false, false, false, false]);
  expect(modes()).toEqual([true, false, false, false, true]);
});

test('stochastic depth drops whole samples, keeps the mean, and follows its seed', async () => {
  const layer = new DropPath(0.25).train();
  const run = (seed) =>
    layer
      .reseed(seed)
      .call(tf.ones([2000, 2]))
      .array();
  const rows = await run(1);
  expect(rows.every(([a, b]) => a === b && (a === 0 || a === Math.fround(4 / 3)))).toBe(true);
  expect(rows.reduce((sum, [value]) => sum + value, 0) / 2000).toBeCloseTo(1, 1);
  expect(await run(1)).toEqual(rows);
  expect(await run(2)).not.toEqual(rows);
});
