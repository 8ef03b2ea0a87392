// Times the page's main thread while a run trains: `npm run measure:studio`.
import type { Page } from '@playwright/test';
import { useRecordingGpu } from '../src/testing/recording-gpu.mjs';
import { watchLongTasks } from './helpers/long-tasks';
import {
  button,
  configureRun,
  ENDLESS_EPOCHS,
  expect,
  figure,
  goTo,
  heading,
  openStudio,
  test,
} from './helpers/studio';

const WATCH_MS = 30_000;
const LIMIT_MS = 100;

// A software adapter takes every core, and so stretches the page's tasks as no GPU does.
test.beforeEach(({ context }) => useRecordingGpu(context));

/** Checks the longest task while `act` runs and for a time after. */
async function watchTasks(page: Page, title: string, act: () => Promise<unknown>) {
  const longTasks = await watchLongTasks(page);
  await act();
  await page.waitForTimeout(WATCH_MS);
  const durations = await longTasks();
  const longest = Math.max(0, ...durations);
  console.log(`${title}: ${durations.length} tasks over 50 ms${longest ? `, the longest ${longest} ms` : ''}`);
  expect.soft(longest, title).toBeLessThanOrEqual(LIMIT_MS);
}

/** Gives the saved run a past of this many step reports. */
function lengthenSavedRun(count: number) {
  return new Promise((resolve) => {
    const opening = indexedDB.open('tabtrain-runs');
    opening.onsuccess = () => {
      const reading = opening.result.transaction('runs', 'readwrite').objectStore('runs').openCursor();
      reading.onsuccess = () => {
        const { record } = reading.result!.value;
        const last = record.steps.at(-1);
        record.steps = Array.from({ length: count }, (_, index) => ({
          ...last,
          position: (last.position * (index + 1)) / count,
          loss: Math.exp((-3 * index) / count) * (0.7 + 0.6 * Math.random()),
        }));
        reading.result!.update({ ...reading.result!.value, record }).onsuccess = resolve;
      };
    };
  });
}

/** Presses Start and waits for the first epoch's result. */
async function start(page: Page) {
  await button(page, 'Start training').click();
  await expect(page.getByText(/^best, at epoch/)).toBeVisible({ timeout: 300_000 });
}

test('no main-thread task takes over 100 ms while a classifier trains', async ({ page }) => {
  await openStudio(page);
  await button(page, /Classify shapes/).click();
  await expect(button(page, 'Start training')).toBeVisible();
  await configureRun(page, { epochs: ENDLESS_EPOCHS });
  await watchTasks(page, 'A new run, from the click on Start', () => start(page));
  await watchTasks(page, 'Opening each other screen', async () => {
    for (const screen of ['Data', 'Model', 'Try it', 'Export', 'Queue', 'Runs', 'Train'] as const) {
      await goTo(page, screen);
      await page.waitForTimeout(2000);
    }
  });

  await button(page, 'Stop and keep the best').click();
  await expect(heading(page, 'Training stopped')).toBeVisible();
  await page.evaluate(lengthenSavedRun, 100_000);
  await watchTasks(page, 'Resuming with 100,000 points a curve, and moving the smoothing slider', async () => {
    await button(page, 'Resume').click();
    await expect(figure(page, 'Time left')).toHaveText(/\d/);
    await expect(page.getByRole('figure', { name: 'Loss by epoch' }).locator('.chart-line')).toHaveCount(3);
    await page.getByRole('slider', { name: 'Smoothing' }).focus();
    for (let presses = 0; presses < 30; presses++) await page.keyboard.press('ArrowRight', { delay: 100 });
    await page.getByText('Log scale').click();
    await button(page, 'Learning rate and speed').click();
  });
});

test('no main-thread task takes over 100 ms while a detector trains', async ({ page }) => {
  await openStudio(page);
  await button(page, /Detect shapes/).click();
  await expect(button(page, 'Start training')).toBeVisible();
  await watchTasks(page, 'A detector, started from the Data screen as soon as it shows', () => start(page));
});
