import { playwright } from '@vitest/browser-playwright';
import { defineConfig, type Plugin } from 'vitest/config';
import { launchOptions } from './scripts/chromium.mjs';
import { folderHandler, hasTestData, testDataRoot } from './scripts/test-data.mjs';

if (!hasTestData) console.warn(`No test data in ${testDataRoot}: the tests that read it are skipped.`);

const testData: Plugin = {
  name: 'test-data',
  configureServer: (server) => void server.middlewares.use('/test-data', folderHandler(testDataRoot)),
};

export const browser = {
  enabled: true,
  headless: true,
  screenshotFailures: false,
  connectTimeout: 300_000,
  provider: playwright({ launchOptions }),
  instances: [{ browser: 'chromium' as const }],
};

const node = {
  include: ['src/**/*.test.ts'],
  exclude: ['**/*.browser.test.ts'],
  setupFiles: ['src/testing/setup.ts'],
  // Importing TF.js again for each file would take longer than most files' tests.
  isolate: false,
};

/** Left out of `test:fast`: they run whole networks on the CPU, or start other programs. */
const SLOW = ['src/export/programs/programs.test.ts', 'src/export/graphs.test.ts', '**/torchvision.test.ts'];

export default defineConfig({
  plugins: [testData],
  cacheDir: process.env.VITE_CACHE_DIR,
  // Kept programs import the package by its name.
  resolve: { alias: { tabtrain: `${import.meta.dirname}/src/index.ts` } },
  worker: { format: 'es' },
  optimizeDeps: { entries: ['src/**/*.browser.test.ts', 'src/**/*.worker.ts'] },
  test: {
    provide: { hasTestData, testDataRoot },
    testTimeout: 600_000,
    hookTimeout: 600_000,
    projects: [
      { extends: true, test: { ...node, name: 'fast', exclude: [...node.exclude, ...SLOW] } },
      { extends: true, test: { ...node, name: 'node' } },
      {
        extends: true,
        test: {
          name: 'browser',
          include: ['src/**/*.browser.test.ts'],
          setupFiles: ['src/testing/setup.ts', 'src/testing/shared-device.ts'],
          // One page for all files, so that a kernel is compiled once.
          isolate: false,
          fileParallelism: false,
          browser,
        },
      },
    ],
  },
});
