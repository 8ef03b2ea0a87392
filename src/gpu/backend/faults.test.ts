import { afterEach, expect, test, vi } from 'vitest';
import { FaultWatch } from './faults';

class OutOfMemory {
  message = 'no room';
}

afterEach(() => vi.unstubAllGlobals());

test('a failed allocation is reported, not the invalid commands that follow it', async () => {
  vi.stubGlobal('GPUOutOfMemoryError', OutOfMemory);
  const later = (value) => new Promise((resolve) => setTimeout(resolve, 0, value));
  const verdicts = [later(new OutOfMemory()), null, null, { message: 'invalid buffer' }];
  const watch = new FaultWatch({
    addEventListener() {},
    lost: new Promise(() => {}),
    pushErrorScope() {},
    popErrorScope: async () => verdicts.shift(),
  });
  const outcomes = await Promise.allSettled([watch.after(later()), watch.after(Promise.reject(new Error('unmapped')))]);
  expect(outcomes.map(({ reason }) => reason.code)).toEqual(['out-of-memory', 'out-of-memory']);
});
