// Builds the benchmark and runs it in headless Chromium.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { InvalidArgumentError, Option, program } from 'commander';
import { chromium } from 'playwright';
import { build, preview } from 'vite';
import { launchOptions } from '../scripts/chromium.mjs';

function wholeNumber(text) {
  if (!/^[1-9]\d*$/.test(text)) throw new InvalidArgumentError('Expected a whole number above 0.');
  return Number(text);
}

const { json, memory, ...options } = program
  .option('--json <file>', 'also write the rows as JSON')
  .option('--models <names...>', 'only these rows')
  .option('--no-baselines', 'time Tabtrain alone')
  .option('--quick', 'compare only on the rows where the rivals have a model of their own')
  .option('--batch <count>', "instead of each row's batch size", wholeNumber)
  .option('--size <pixels>', "instead of each row's image size", wholeNumber)
  .addOption(new Option('--precision <name>', "Tabtrain's precision").choices(['32', '16-mixed']))
  .option('--by-variant', 'profile each variant of a kernel apart')
  .option('--memory', 'measure memory instead of time')
  .parse()
  .opts();

const outDir = mkdtempSync(path.join(tmpdir(), 'tabtrain-bench-'));
const config = {
  configFile: false,
  logLevel: 'error',
  worker: { format: 'es' },
  build: { outDir, cssTarget: 'chrome123', rolldownOptions: { input: 'bench.html' } },
};
await build(config);
const server = await preview({ ...config, preview: { host: '127.0.0.1', port: 0 } });
const browser = await chromium.launch({ ...launchOptions, args: [...launchOptions.args, '--disable-gpu-watchdog'] });
try {
  const page = await browser.newPage();
  await page.exposeFunction('onStatus', (status) => console.error(status));
  await page.goto(`${server.resolvedUrls.local[0]}bench.html`);
  if (memory) {
    console.log(await page.evaluate(() => window.benchmark.memory()));
  } else {
    const { rows, text } = await page.evaluate(
      (given) => window.benchmark.steps({ ...given, onStatus: (status) => window.onStatus(status) }),
      options,
    );
    console.log(text);
    if (rows.length === 0 || !rows.every(({ sameLoss }) => sameLoss)) process.exitCode = 1;
    if (json) writeFileSync(path.resolve(process.env.INIT_CWD ?? '.', json), `${JSON.stringify(rows, null, 2)}\n`);
  }
} finally {
  await browser.close();
  await server.close();
  rmSync(outDir, { recursive: true });
}
