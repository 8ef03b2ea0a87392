// Time and memory of opening large datasets in the studio: `npm run measure:datasets`. SCALE=0.1 runs a tenth of each.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import type { Browser } from '@playwright/test';
import { drawJpeg, writeCoco, writeFolders, writeZip } from './helpers/large-datasets';
import { watchLongTasks } from './helpers/long-tasks';
import { button, drop, expect, openStudio, test } from './helpers/studio';

const SCALE = Number(process.env.SCALE ?? 1);
const TAB_LIMIT_MB = 2000;

const CASES = [
  { name: 'folders', write: writeFolders, count: 5000 },
  { name: 'folders', write: writeFolders, count: 50_000 },
  { name: 'zip', write: writeZip, count: 5000 },
  { name: 'zip', write: writeZip, count: 50_000 },
  { name: 'coco', write: writeCoco, count: 118_287 },
];

/** Samples the resident memory of the tab, its workers included, and of the browser's own process. */
async function watchMemory(browser: Browser) {
  const session = await browser.newBrowserCDPSession();
  const { processInfo } = await session.send('SystemInfo.getProcessInfo');
  const peaks = { renderer: 0, browser: 0 };
  const timer = setInterval(() => {
    for (const type of ['renderer', 'browser'] as const) {
      const ids = processInfo.filter((info) => info.type === type).map(({ id }) => id);
      const kilobytes = execFileSync('ps', ['-o', 'rss=', '-p', ids.join()], { encoding: 'utf8' })
        .split('\n')
        .map(Number);
      peaks[type] = Math.max(peaks[type], Math.round(Math.max(...kilobytes) * 1.024e-3));
    }
  }, 250);
  return () => (clearInterval(timer), peaks);
}

for (const { name, write, count: fullCount } of CASES) {
  const count = Math.round(fullCount * SCALE);
  test(`${name}, ${count} images`, async ({ page, browser }) => {
    const folder = mkdtempSync(path.join(tmpdir(), 'tabtrain-scale-'));
    try {
      await openStudio(page);
      const dataset = write(path.join(folder, name), await drawJpeg(page), count);
      const longTasks = await watchLongTasks(page);
      const stopWatching = await watchMemory(browser);
      const start = performance.now();
      await drop(page, dataset);
      await expect(page.getByRole('progressbar').first()).toBeVisible();
      await button(page, 'Start training').waitFor({ timeout: 800_000 });
      const seconds = (performance.now() - start) / 1000;

      await expect(page.getByText(`Showing ${count.toLocaleString('en')} images`)).toBeVisible();
      for (let part = 1; part <= 10; part++) {
        await page.evaluate((share) => scrollTo(0, share * document.body.scrollHeight), part / 10);
        await page.waitForTimeout(500);
      }
      await expect(page.locator('.image-tile img').last()).toBeVisible();
      const peaks = stopWatching();
      const json =
        name === 'coco'
          ? ` and ${Math.round(statSync(`${dataset}/annotations/instances_train2017.json`).size / 1e6)} MB of JSON`
          : '';
      console.log(
        `${name}, ${count} images${json}: open in ${seconds.toFixed(1)} s, tab ${peaks.renderer} MB, ` +
          `browser process ${peaks.browser} MB, longest page task ${Math.max(0, ...(await longTasks()))} ms`,
      );
      expect(peaks.renderer).toBeLessThan(TAB_LIMIT_MB);
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
}
