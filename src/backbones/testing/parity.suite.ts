// `npm run test:parity`. scripts/parity.config.ts provides the files.
import { afterEach, beforeAll, expect, inject, it } from 'vitest';
import { initDevice, synchronize, trimMemory, usesFusedKernels } from '../../gpu';
import { expectParity } from './parity';

beforeAll(() => initDevice({ accelerator: 'webgpu' }));
afterEach(() => trimMemory());

for (const [file, text] of inject('references')) {
  it(file, async () => {
    expect(usesFusedKernels()).toBe(true);
    console.log(`${file}: ${await expectParity(JSON.parse(text))}`);
    await synchronize();
  });
}
