import { defineConfig } from '@playwright/test';
import base from '../playwright.config';

export default defineConfig({
  ...base,
  testDir: '../e2e',
  testMatch: '*.accuracy.ts',
  outputDir: '../test-results/accuracy',
  webServer: { ...base.webServer, cwd: '..' },
});
