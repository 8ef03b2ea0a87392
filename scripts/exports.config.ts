// The export checks that need Python, the test data or a build: `npm run test:exports`.
import path from 'node:path';
import { defineConfig } from 'vitest/config';
import base from '../vitest.config.ts';

export default defineConfig({
  root: path.resolve(import.meta.dirname, '..'),
  cacheDir: base.cacheDir,
  test: {
    include: ['src/export/testing/*.suite.ts'],
    setupFiles: ['src/testing/setup.ts'],
    provide: base.test.provide,
    fileParallelism: false,
    reporters: ['verbose'],
    testTimeout: 3_600_000,
  },
});
