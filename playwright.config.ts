import { defineConfig } from '@playwright/test';
import { launchOptions } from './scripts/chromium.mjs';

const port = Number(process.env.STUDIO_PORT ?? 4317);
// Milliseconds that one step may take: several times the slowest on two cores, for machines that are slower still.
const patience = Number(process.env.STUDIO_PATIENCE ?? 400_000);
// A sub-path, to show that the build works under any base.
const base = '/tools/tabtrain/';
const serve = `vite preview --host 127.0.0.1 --port ${port} --strictPort --base ${base}`;

export default defineConfig({
  testDir: 'e2e',
  outputDir: `test-results/${port}`,
  workers: 1,
  timeout: 1_200_000,
  expect: { timeout: patience },
  reporter: 'list',
  forbidOnly: Boolean(process.env.CI),
  use: {
    baseURL: `http://127.0.0.1:${port}${base}`,
    viewport: { width: 1440, height: 900 },
    actionTimeout: patience,
    // offline.spec.ts allows them; elsewhere they would copy the whole app into each test's cache.
    serviceWorkers: 'block',
    contextOptions: { reducedMotion: 'reduce' },
    screenshot: 'only-on-failure',
    launchOptions: {
      ...launchOptions,
      // Without a GPU, drawing the page through the software adapter costs more than most tests' own work.
      args: [
        ...launchOptions.args,
        '--disable-gpu-compositing',
        '--use-fake-device-for-media-stream',
        '--use-fake-ui-for-media-stream',
      ],
    },
  },
  webServer: {
    command: process.env.STUDIO_SKIP_BUILD ? `npx ${serve}` : `npx vite build --logLevel warn && npx ${serve}`,
    url: `http://127.0.0.1:${port}${base}`,
    timeout: 900_000,
  },
});
