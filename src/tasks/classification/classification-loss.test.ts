import * as tf from '@tensorflow/tfjs';
import { beforeAll, expect, it } from 'vitest';
import { initDevice } from '../../gpu';
import { classPrediction } from './class-prediction';
import { classificationLoss, resolveClassWeights } from './classification-loss';
import pytorch from './fixtures/losses.json';

beforeAll(() => initDevice());

it.each(Object.entries(pytorch.cases))('gives PyTorch’s loss: %s', async (_, { settings, targets, loss }) => {
  const actual = classificationLoss(tf.tensor2d(pytorch.logits), tf.tensor2d(targets), settings);
  expect(await actual.array()).toBeCloseTo(loss, 5);
});

it('resolves class weights from frequencies, names or a list', () => {
  const samples = pytorch.labels.map((label) => ({ labels: [label], boxes: [] }));
  const facts = { classes: ['a', 'constructor', 'c'], binary: false, samples };
  expect(resolveClassWeights('balanced', facts)).toEqual(pytorch.balanced);
  expect(resolveClassWeights('balanced', { ...facts, binary: true })).toEqual([0.5, 5, 5]);
  expect(resolveClassWeights({ c: 4 }, facts)).toEqual([1, 1, 4]);
  expect(() => resolveClassWeights({ d: 4 }, facts)).toThrow('"d", which is not a class');
  expect(() => resolveClassWeights([1, 2], facts)).toThrow('Expected 3 classWeights');
});

it('turns logits into a prediction, whatever the classes are called', () => {
  const settings = { classes: ['__proto__', 'b', 'c'], multiLabel: false, binary: false, threshold: 0.5 };
  const single = classPrediction([1000, 1000 + Math.log(3), -1000], settings);
  expect(single).toMatchObject({ label: 'b', classIndex: 1, score: expect.closeTo(0.75), labels: ['b'] });
  expect(Object.keys(single.scores)).toEqual(settings.classes);
  const several = { ...settings, multiLabel: true, binary: true };
  expect(classPrediction([0.1, -0.1, 2], several).labels).toEqual(['c', '__proto__']);
  expect(classPrediction([-1, -2, -3], several).labels).toEqual([]);
});
