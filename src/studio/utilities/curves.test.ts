import fc from 'fast-check';
import { expect, test } from 'vitest';
import { axisFor, epochDomain } from './axis';
import { smooth, thin } from './curves';

const pointsOf = (values) => values.map((y, x) => ({ x, y }));
const finite = fc.double({ min: -1e6, max: 1e6, noNaN: true });

test('thinning keeps the order, the ends and the extremes, within its limit', () => {
  fc.assert(
    fc.property(fc.array(finite, { minLength: 1, size: 'large' }), fc.integer({ min: 4, max: 60 }), (values, limit) => {
      const kept = thin(pointsOf(values), limit);
      const [xs, ys] = [kept.map(({ x }) => x), kept.map(({ y }) => y + 0)];
      expect(kept.length).toBeLessThanOrEqual(limit);
      expect(xs).toEqual([...new Set(xs)].sort((a, b) => a - b));
      expect([xs[0], xs.at(-1)]).toEqual([0, values.length - 1]);
      expect([Math.min(...ys), Math.max(...ys)]).toEqual([Math.min(...values) + 0, Math.max(...values) + 0]);
    }),
  );
});

test('one spike in 100,000 steps survives thinning', () => {
  const kept = thin(pointsOf(Array.from({ length: 100_000 }, (_, step) => (step === 61_234 ? 9 : 1))), 400);
  expect(kept.length).toBeLessThanOrEqual(400);
  expect(kept).toContainEqual({ x: 61_234, y: 9 });
});

test('smoothing is a weighted mean of the past, and passes over a gap', () => {
  const smoothed = [...smooth([4, 1, NaN, 1], 0.5)];
  expect(smoothed).toEqual([4, (2 + 1) / 1.5, NaN, (1 + 0.5 + 1) / 1.75]);
});

test('ticks are round', () => {
  expect(axisFor([0.31, 0.97]).ticks).toEqual([0.2, 0.4, 0.6, 0.8, 1]);
  expect(axisFor([0, 7], { exact: true })).toEqual({ domain: [0, 7], ticks: [0, 2, 4, 6] });
  expect(axisFor([0.03, 1.4], { log: true }).ticks).toEqual([0.02, 0.05, 0.1, 0.2, 0.5, 1, 2]);
});

test('an axis covers its values', () => {
  const values = fc.array(
    fc.integer({ min: 1, max: 1e9 }).map((value) => value / 1e5),
    { minLength: 1 },
  );
  fc.assert(
    fc.property(values, fc.boolean(), (numbers, log) => {
      const { domain, ticks } = axisFor(numbers, { log });
      expect(domain[0]).toBeLessThanOrEqual(Math.min(...numbers));
      expect(domain[1]).toBeGreaterThanOrEqual(Math.max(...numbers));
      expect(domain[0]).toBeLessThan(domain[1]);
      expect(ticks.length).toBeLessThanOrEqual(12);
    }),
  );
});

test('the epoch axis grows in round steps, and ends at the planned epochs', () => {
  const ends = [0, 10, 10.1, 20, 49, 51, 101].map((reached) => epochDomain(reached, 120)[1]);
  expect(ends).toEqual([10, 10, 20, 20, 50, 100, 120]);
  expect(epochDomain(0, 3)).toEqual([0, 3]);
});
