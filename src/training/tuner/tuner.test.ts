import { describe, expect, it } from 'vitest';
import { Random } from '../../common/random';
import { tinyRun } from '../testing/tiny-run';
import { suggestLr } from './suggest-lr';

/** A noisy sweep from 1e-7 to 1, as a function of the learning rate's exponent. */
function sweep(lossAt, seed) {
  const random = new Random(seed);
  return Array.from({ length: 100 }, (_, index) => -7 + (7 * index) / 99).map((exponent) => ({
    lr: 10 ** exponent,
    loss: lossAt(exponent) + 0.08 * random.normal(),
  }));
}

describe.each([1, 2, 3, 4, 5])('with noise %i', (seed) => {
  it('suggests the steep part of a falling loss', () => {
    const falling = (exponent) => 2 - 1.5 / (1 + Math.exp(-4 * (exponent + 3))) + 3 * Math.max(0, exponent + 1.5);
    expect(Math.log10(suggestLr(sweep(falling, seed)).suggestion)).toBeCloseTo(-3, 0);
  });

  it('stays well below the learning rate that harms a trained model', () => {
    const flat = (exponent) => 0.5 + 2 * Math.max(0, exponent + 3);
    expect(Math.log10(suggestLr(sweep(flat, seed)).suggestion)).toBeCloseTo(-4, 0);
  });
});

const tunerConfig = { numTraining: 30, minLr: 1e-5, maxLr: 10, autoBatchSize: false };

it('trains with the learning rate that it found, from the weights it started with', async () => {
  const tuned = tinyRun({ model: { lr: undefined }, data: { batchSize: 8 }, trainer: { tunerConfig, maxEpochs: 1 } });
  await tuned.fit();
  const [{ points, suggestion }] = tuned.eventsOf('lr-sweep');
  expect(points[0].lr).toBe(1e-5);
  const given = tinyRun({ model: { lr: suggestion }, data: { batchSize: 8 }, trainer: { tunerConfig, maxEpochs: 1 } });
  await given.fit();
  expect(given.eventsOf('lr-sweep')).toEqual([]);
  expect(await tuned.weights()).toEqual(await given.weights());
});
