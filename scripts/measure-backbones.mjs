// Rewrites the parameter and compute counts that listBackbones shows. Run it after adding a variant.
import { writeFileSync } from 'node:fs';
import { chromium } from 'playwright-core';
import { createServer } from 'vite';
import { launchOptions } from './chromium.mjs';

const MODULE = 'src/backbones/testing/measure.ts';

const server = await createServer({
  configFile: false,
  cacheDir: 'node_modules/.vite-catalogue',
  optimizeDeps: { entries: [MODULE] },
  server: { host: '127.0.0.1', port: 0, hmr: false, watch: null },
});
await server.listen();
const browser = await chromium.launch(launchOptions);
try {
  const page = await browser.newPage();
  await page.goto(`${server.resolvedUrls.local[0]}package.json`);
  const rows = await page.evaluate(`import('/${MODULE}').then((module) => module.measureBackbones())`);
  const lines = rows.map(([name, measurement]) => `  "${name}": ${JSON.stringify(measurement)}`);
  writeFileSync('src/backbones/catalogue/measurements.json', `{\n${lines.join(',\n')}\n}\n`);
  console.log(`Measured ${rows.length} backbones.`);
} finally {
  await browser.close();
  await server.close();
}
