import * as tf from '@tensorflow/tfjs';
import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { initDevice } from '../../../gpu';
import sklearn from '../fixtures/folds.json';
import { estimateFrom, probabilitiesOf, wilsonInterval, withSplit } from './estimate';
import { FoldSolver } from './fold-solver';
import { assignFolds, stratifiedOrder } from './folds';
import { judgeView } from './judge-view';

beforeAll(() => initDevice());

it.each([
  ['softmax', {}],
  ['view', {}],
  ['weighted', { weightOf: (image) => sklearn.weights[sklearn.labels[image]] }],
  ['sigmoids', { binary: true }],
])('gives scikit-learn’s held-out probabilities: %s', async (name, options) => {
  const tensors = tf.memory().numTensors;
  const problem = {
    features: Float32Array.from(sklearn.features.flat()),
    width: 6,
    classCount: 3,
    labels: sklearn.labels.map((label) => [label]),
    folds: sklearn.folds,
    binary: false,
    weightOf: () => 1,
    ...options,
  };
  const solver = new FoldSolver(problem);
  for (const penalty of [1, sklearn.penalty]) await solver.fit(penalty, async () => {});
  const logits = await solver.heldOutLogits(
    name === 'view' ? Float32Array.from(sklearn.viewFeatures.flat()) : undefined,
  );
  solver.dispose();
  const actual = logits.flatMap((row) => [...probabilitiesOf(row, { isBinary: problem.binary })]);
  const gaps = sklearn[name].flat().map((expected, index) => Math.abs(expected - actual[index]));
  expect(Math.max(...gaps)).toBeLessThan(0.02);
  expect(tf.memory().numTensors).toBe(tensors);
});

it('keeps each group in one fold, and spreads single images evenly by class', () => {
  const image = fc.record({ label: fc.nat(3), group: fc.nat(30) });
  const property = fc.property(fc.array(image, { minLength: 1, maxLength: 80 }), (images) => {
    const samples = images.map(({ label }) => ({ labels: [label] }));
    const groups = images.map(({ group }) => group);
    const folds = assignFolds(samples, groups);
    expect(folds).toEqual(groups.map((group) => folds[groups.indexOf(group)]));
    expect(new Set(folds).size).toBe(Math.min(5, new Set(groups).size));
    const singly = assignFolds(samples, [...samples.keys()]);
    const counts = [0, 1, 2, 3, 4].map(
      (fold) => images.filter(({ label }, at) => !label && singly[at] === fold).length,
    );
    expect(Math.max(...counts) - Math.min(...counts)).toBeLessThanOrEqual(1);
  });
  fc.assert(property, { seed: 1, numRuns: 50 });
});

it('orders images so that a beginning has the classes in their shares', () => {
  const samples = Array.from({ length: 400 }, (_, index) => ({ labels: [Number(index >= 300)] }));
  const beginning = stratifiedOrder(samples).slice(0, 40);
  expect(beginning.filter(({ labels }) => labels[0] === 1)).toHaveLength(10);
});

it('scores held-out logits, with chance and Wilson’s interval over groups', () => {
  const logits = [
    [2, -1],
    [2, 1],
    [-1, 1],
    [1, -1],
  ].map((row) => Float64Array.from(row));
  const parts = { folds: [0, 1, 2, 2], groups: [0, 1, 2, 2] };
  const single = estimateFrom(logits, { ...parts, labels: [[0], [0], [0], [1]] }, { multiLabel: false });
  expect(single).toMatchObject({ metric: 'accuracy', score: 0.5, chance: 0.75, interval: wilsonInterval(0.5, 3) });
  const several = { multiLabel: true, threshold: 0.5 };
  // The classes' F1 scores are 4/5 and 1/2, and would be 2/3 each for saying yes to all.
  expect(estimateFrom(logits, { ...parts, labels: [[0], [0], [1], [1]] }, several)).toMatchObject({
    metric: 'f1',
    score: expect.closeTo(0.65),
    chance: expect.closeTo(2 / 3),
  });
  // The roots p of (0.8 - p)² = 1.96² p (1 - p) / 10.
  expect(wilsonInterval(0.8, 10)).toEqual([expect.closeTo(0.4902, 3), expect.closeTo(0.9433, 3)]);
});

it.each([
  [0.87, 190, true],
  [0.8, 100, false],
  [1, 6, true],
  [5 / 6, 6, false],
  [0.55, 100, true],
])('compares 0.74 of 400 images with %f of %i', (score, images, disagrees) => {
  expect(withSplit({ score: 0.74, images: 400 }, score, images).disagrees).toBe(disagrees);
});

it('notices a view that swaps only two classes of forty, and trusts no probe that knows nothing', () => {
  const labels = Array.from({ length: 400 }, (_, image) => [image % 40]);
  const saying = (classOf, strength = 6) =>
    labels.map(([label], image) =>
      Float64Array.from({ length: 40 }, (_, index) => (index === classOf(label) ? strength + Math.sin(image) : 0)),
    );
  const upright = saying((label) => label);
  const judge = (viewed, from = upright) => judgeView({ upright: from, viewed, labels }, { isBinary: false });
  expect(judge(saying((label) => label, 5.8))).toBe('harmless');
  expect(judge(saying((label) => (label < 2 ? 1 - label : label)))).toBe('harmful');
  const blank = saying(() => -1);
  expect(judge(blank, blank)).toBe('unknown');
});
