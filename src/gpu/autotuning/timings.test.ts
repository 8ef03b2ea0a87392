import fc from 'fast-check';
import { expect, test } from 'vitest';
import { fromTimestamps, winnerOf } from './timings';

const TICK = 0.065536;

/** The durations that a clock of this tick reports for launches that follow each other. */
function rounded(start, duration, count) {
  const stamp = (time) => Math.floor(time / TICK);
  return Array.from({ length: count }, (_, index) => {
    const begin = start + index * (duration + 0.003);
    return (stamp(begin + duration) - stamp(begin)) * TICK;
  });
}

test.each([
  [
    'all zero',
    [
      [0, 0],
      [0, 0],
    ],
  ],
  [
    'zero for one candidate',
    [
      [0.5, 0.5],
      [0, 0],
    ],
  ],
  [
    'negative',
    [
      [0.5, 0.5],
      [0.9, -0.7],
    ],
  ],
  ['not a number', [[0.5], [NaN]]],
  ['longer than the wait', [[1.8e13], [0.500001]]],
])('timestamps that are %s are not believed', (_, launches) => expect(fromTimestamps(launches, 10)).toBeUndefined());

test('a rounded clock never makes an equal challenger win, and still finds a much faster one', () => {
  const start = fc.double({ min: 0, max: 100, noNaN: true });
  const duration = fc.double({ min: 0.07, max: 2, noNaN: true });
  fc.assert(
    fc.property(start, start, duration, fc.integer({ min: 1, max: 32 }), (first, second, time, count) => {
      const winner = (factor) =>
        winnerOf(fromTimestamps([rounded(first, time * factor, count), rounded(second, time, count)], 1e4));
      expect(winner(1)).toBe(0);
      if (time * count > 1) expect(winner(2.37)).toBe(1);
    }),
  );
});
