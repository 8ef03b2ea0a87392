import { afterEach, expect, test, vi } from 'vitest';
import { Nudge } from './nudge';

afterEach(() => vi.unstubAllGlobals().useRealTimers());

test.each([
  ['Gecko/20100101 Firefox/153.0', 5],
  ['(KHTML, like Gecko) Chrome/156.0', 0],
])('%s gets %i empty submits in 10 ms of waiting, and none after', async (userAgent, count) => {
  vi.stubGlobal('navigator', { userAgent }).useFakeTimers();
  const submit = vi.fn();
  const nudge = new Nudge({ submit });
  const waits = Promise.allSettled([
    nudge.during(new Promise((resolve) => setTimeout(resolve, 5))),
    nudge.during(new Promise((_, reject) => setTimeout(reject, 11))),
  ]);
  await vi.advanceTimersByTimeAsync(100);
  expect((await waits).map(({ status }) => status)).toEqual(['fulfilled', 'rejected']);
  expect(submit.mock.calls).toEqual(Array(count).fill([[]]));
});
