// Measures the search for near-duplicates on public datasets, in Chromium.
import { defineConfig } from 'vitest/config';
import base from '../vitest.config.ts';
import loading from './loading.config.ts';

const suite = 'src/data/health/testing/near-duplicates.suite.ts';

export default defineConfig({
  ...loading,
  optimizeDeps: { entries: [suite, 'src/data/**/*.worker.ts'] },
  test: { ...loading.test, include: [suite], provide: base.test!.provide },
});
