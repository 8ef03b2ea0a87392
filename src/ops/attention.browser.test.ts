import fc from 'fast-check';
import { afterAll, beforeAll, expect, test } from 'vitest';
import * as ops from '.';
import { kernelStats } from '../gpu';
import { forceArchitecture } from '../gpu/architecture';
import { checkOp, initTestDevice, integer } from './testing/check-op';

beforeAll(async () => {
  await initTestDevice();
  forceArchitecture('gpu');
});
afterAll(() => forceArchitecture(undefined));

// Sizes are uniforms, so each row compiles once. 40 and 176 leave lanes idle, and 176 stages four tokens at a time.
test.each([
  { headSize: 64, windowed: false },
  { headSize: 40, windowed: true },
  { headSize: 176, windowed: false },
])('tiled attention with heads of $headSize matches the oracle', async ({ headSize, windowed }) => {
  const launches = () => kernelStats().attentionKeyValueGradient ?? 0;
  const before = launches();
  await fc.assert(
    fc.asyncProperty(integer(2, 40), integer(1, 2), (tokens, heads) => {
      const regions = windowed ? Int32Array.from({ length: 2 * tokens }, (_, index) => index % 3) : undefined;
      return checkOp(
        { qkv: [2, tokens, 3 * heads * headSize], ...(windowed && { bias: [tokens, tokens, heads] }) },
        ({ qkv, bias }) => ops.attention(qkv, { heads, bias, regions }),
      );
    }),
    { numRuns: 4, examples: [[37, 2]], endOnFailure: true },
  );
  expect(launches() - before).toBe(4);
});
