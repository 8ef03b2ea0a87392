import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { createScheduler } from '.';
import { SCHEDULER_NAMES } from './options';
import pytorch from './fixtures/pytorch.json';

const { plan, metrics, cases } = pytorch;

describe.each([
  ['unbroken', false],
  ['rebuilt from JSON at every epoch', true],
])("follows PyTorch's or timm's trajectory, %s", (_, resume) => {
  test.each(cases)('$name $kwargs', ({ name, kwargs, lr, momentum }) => {
    let scheduler = createScheduler(name, kwargs, plan);
    for (const [step, expected] of lr.entries()) {
      expect(scheduler.at(step).lr).toBeCloseTo(expected, 12);
      expect(scheduler.at(step).momentum ?? -1).toBeCloseTo(momentum?.[step] ?? -1, 12);
      if ((step + 1) % plan.stepsPerEpoch !== 0) continue;
      scheduler.observe(metrics[Math.floor(step / plan.stepsPerEpoch)]);
      if (!resume) continue;
      const saved = JSON.stringify(scheduler.stateDict());
      scheduler = createScheduler(name, kwargs, plan);
      scheduler.loadStateDict(JSON.parse(saved));
    }
  });
});

test('a fractional milestone falls inside its epoch', () => {
  const scheduler = createScheduler('multistep', { milestones: [1.5], gamma: 0.5 }, plan);
  expect([5, 6].map((step) => scheduler.at(step).lr)).toEqual([0.1, 0.05]);
});

test('every schedule gives a usable rate, however short the run or long the warm-up', () => {
  const small = fc.integer({ min: 1, max: 5 });
  fc.assert(
    fc.property(fc.constantFrom(...SCHEDULER_NAMES), small, small, fc.nat(30), (name, epochs, steps, warmupSteps) => {
      const scheduler = createScheduler(name, { warmupSteps }, { lr: 0.1, epochs, stepsPerEpoch: steps });
      for (let step = 0; step <= epochs * steps; step++) {
        expect(scheduler.at(step).lr).toBeGreaterThanOrEqual(0);
        expect(scheduler.at(step).lr).toBeLessThanOrEqual(1 + 1e-12);
      }
    }),
  );
});

test.each([
  ['val/loss', 0.1],
  ['val/error_rate', 0.1],
  ['val/accuracy', 0.025],
])('while %s falls, plateau ends at a rate of %d', (monitor, lr) => {
  const scheduler = createScheduler('plateau', { monitor, patience: 0, factor: 0.5 }, plan);
  for (const value of [0.3, 0.2, 0.1]) scheduler.observe({ [monitor]: value });
  expect(scheduler.at(0).lr).toBe(lr);
});

test("plateau takes a metric's own direction, and a patience in steps", () => {
  const options = { monitor: 'val/hamming', patience: 2 * plan.stepsPerEpoch, interval: 'step', factor: 0.5 };
  const scheduler = createScheduler('plateau', options, { ...plan, modeOf: () => 'min' });
  const rates = [0.1, 0.2, 0.3, 0.4].map((value) => (scheduler.observe({ 'val/hamming': value }), scheduler.at(0).lr));
  expect(rates).toEqual([0.1, 0.1, 0.1, 0.05]);
});

test('no scheduler keeps the rate', () => {
  expect(createScheduler(null, undefined, plan).at(30)).toEqual({ lr: 0.1 });
});

test.each([
  ['cosin', {}, 'the nearest is "cosine"'],
  ['step', { stepsise: 3 }, 'no option "stepsise": the nearest is "stepSize"'],
  ['cosine', { last_epoch: 3 }, '"last_epoch" cannot be 3'],
  ['cosine', { T_max: 'long' }, '"T_max" cannot be "long"'],
])('%s %j is refused with the cause', (name, kwargs, message) => {
  expect(() => createScheduler(name, kwargs, plan)).toThrow(message);
});
