// Measurements, which depend on the machine and so are no part of `npm test`.
import { defineConfig } from '@playwright/test';
import config from '../playwright.config';

export default defineConfig({
  ...config,
  testDir: '.',
  testMatch: '*.measure.ts',
  outputDir: '../test-results/measure',
  timeout: 900_000,
  webServer: { ...(config.webServer as { command: string }), cwd: '..' },
});
