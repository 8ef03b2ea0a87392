import * as tf from '@tensorflow/tfjs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import reference from '../fixtures/scikit-learn.json';
import { Accuracy, AUROC, F1Score, MetricManager, wilsonInterval } from '../index';

const flat = (value) => [value].flat(3);

describe.each(reference.sets)('$task with $numClasses columns', ({ task, numClasses, logits, targets, cases }) => {
  it.each(cases)('$metricClass $params matches scikit-learn across a save and restore', async (expected) => {
    const config = { name: 'metric', metricClass: expected.metricClass, params: { task, ...expected.params } };
    const [before, after] = [0, 1].map(() => new MetricManager([config], { numClasses, fromLogits: true }));
    before.update('val', logits.slice(0, 13), targets.slice(0, 13));
    after.loadState('val', JSON.parse(JSON.stringify(await before.saveState('val'))));
    for (let at = 13; at < logits.length; at += 8)
      after.update('val', logits.slice(at, at + 8), targets.slice(at, at + 8));

    const { scalars, details } = await after.compute('val');
    expect(flat(scalars['val/metric'] ?? details['val/metric'])).toEqual(
      flat(expected.value).map((value) => expect.closeTo(value, 9)),
    );
    expect(Object.keys(scalars)).toEqual(after.names('val'));
  });
});

describe('a metric used alone', () => {
  it('gives the share of right indices however they are batched', async () => {
    const pair = fc.tuple(fc.nat(3), fc.nat(3));
    await fc.assert(
      fc.asyncProperty(fc.array(fc.array(pair), { maxLength: 80, size: 'max' }), async (batches) => {
        const accuracy = new Accuracy({ numClasses: 4 });
        for (const batch of batches)
          accuracy.update(
            batch.map(([predicted]) => predicted),
            batch.map(([, truth]) => truth),
          );
        const pairs = batches.flat();
        expect(await accuracy.compute()).toBe(pairs.filter(([a, b]) => a === b).length / (pairs.length || 1));
      }),
      { numRuns: 20 },
    );
  });

  it('outlives tf.tidy, holds a bounded number of tensors and frees them', async () => {
    const accuracy = new Accuracy({ numClasses: 2 });
    const before = tf.memory().numTensors;
    for (let step = 0; step < 200; step++) {
      tf.tidy(() =>
        accuracy.update(
          tf.tensor([
            [2, -1],
            [3, 0],
          ]),
          tf.tensor([
            [0.7, 0.3],
            [0, 1],
          ]),
        ),
      );
      await Promise.resolve();
      expect(tf.memory().numTensors - before).toBeLessThan(70);
    }
    expect(await accuracy.compute()).toBe(0.5);
    expect(tf.memory().numTensors).toBe(before);
  });

  it('forgets reads that were under way at a reset', async () => {
    const accuracy = new Accuracy({ numClasses: 3 });
    for (let step = 0; step < 40; step++) accuracy.update([0], [1]);
    accuracy.reset();
    accuracy.update([2], [2]);
    expect(await accuracy.compute()).toBe(1);
  });

  it('takes scores within [0, 1] for probabilities unless told otherwise', async () => {
    const values = [{}, { fromLogits: true }].map((options) => {
      const accuracy = new Accuracy({ task: 'multilabel', numLabels: 2, ...options });
      accuracy.update([[0.2, 0.9]], [[0, 1]]);
      return accuracy.compute();
    });
    expect(await Promise.all(values)).toEqual([1, 0.5]);
  });

  it('leaves a class that never occurs out of macro averages', async () => {
    for (const metric of [new F1Score({ numClasses: 3, average: 'macro' }), new AUROC({ numClasses: 3 })]) {
      metric.update(
        [
          [4, 0, 0],
          [0, 4, 0],
        ],
        [0, 1],
      );
      expect(await metric.compute()).toBe(1);
    }
  });

  it('says what is wrong with its input', async () => {
    const accuracy = new Accuracy({ numClasses: 3 });
    expect(() => accuracy.update([0, 1], [0])).toThrow('shapes [2] and [1]');
    accuracy.update([[0, 1, 0]], [3]);
    await expect(accuracy.compute()).rejects.toThrow('from 0 to 2, but received 3');
    accuracy.reset();
    accuracy.update([[0, 1]], [1]);
    await expect(accuracy.compute()).rejects.toThrow('received 2 scores');
  });
});

it.each(reference.wilson)(
  'gives the Wilson interval of $successes in $total as SciPy does',
  ({ successes, total, low, high }) => {
    expect(wilsonInterval(successes, total)).toEqual({ low: expect.closeTo(low, 12), high: expect.closeTo(high, 12) });
  },
);
