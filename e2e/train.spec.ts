import { statSync } from 'node:fs';
import { writeClassFolders } from './helpers/datasets';
import {
  button,
  configureRun,
  downloadWith,
  drop,
  ENDLESS_EPOCHS,
  expect,
  expectAccessible,
  figure,
  goTo,
  heading,
  openDataset,
  openStudio,
  startEndlessRun,
  test,
} from './helpers/studio';

const perClass = { train: 8, val: 2 };

const epochOf = async (page) => Number(/Epoch (\d+) of/.exec(await page.getByRole('main').innerText())?.[1]);

/** Makes the project like one whose files were too large to keep. */
function forgetProjectFiles() {
  return new Promise((resolve) => {
    const opening = indexedDB.open('tabtrain-projects');
    opening.onsuccess = () => {
      const reading = opening.result.transaction('projects', 'readwrite').objectStore('projects').openCursor();
      reading.onsuccess = () =>
        (reading.result!.update({ ...reading.result!.value, hasFiles: false }).onsuccess = resolve);
    };
  });
}

test('a run pauses, survives a reload, refuses other data and a second tab, and stops with its best epoch', async ({
  page,
  context,
}) => {
  await page.addInitScript(() => {
    const wakeLock = { held: 0, request: async () => (wakeLock.held++, { release: async () => wakeLock.held-- }) };
    Object.defineProperty(navigator, 'wakeLock', { value: wakeLock });
  });
  const wakeLocks = () => page.evaluate(() => (navigator.wakeLock as any).held);
  page.on('dialog', (dialog) => dialog.accept());
  const folder = writeClassFolders({ perClass });
  await openStudio(page);
  await page.locator('input[webkitdirectory]').setInputFiles(folder);
  await expect(button(page, 'Start training')).toBeVisible();
  await startEndlessRun(page);
  expect(await wakeLocks()).toBe(1);
  await expect(figure(page, 'Time left')).toHaveText(/\d+ (s|min|h)/);
  await expect(page.getByText(/\d+ (s|min) so far/)).toBeVisible();
  await expect(page).toHaveTitle(/^\d+% · colours run 1/);
  await expect.poll(() => epochOf(page)).toBeGreaterThan(2);

  await button(page, 'Pause').click();
  await expect(page).toHaveTitle(/^Paused at/);
  await expect(page.getByRole('progressbar')).toContainText('Paused');
  const pausedAt = await epochOf(page);
  await page.waitForTimeout(1500);
  expect(await epochOf(page)).toBe(pausedAt);

  await page.reload();
  await page.evaluate(forgetProjectFiles);
  const other = await context.newPage();
  await openStudio(other);
  await expect(button(other, 'Resume')).toBeVisible();
  await button(page, 'Resume').click();
  await expect(heading(page, 'Drop the same data again')).toBeVisible();
  await drop(page, writeClassFolders({ name: 'others', perClass }));
  await expect(page.getByRole('alert')).toContainText('This is not the data');
  await expectAccessible(page);
  await drop(page, folder);
  await expect(page.getByRole('progressbar')).toContainText(`of ${ENDLESS_EPOCHS}`);
  expect(await epochOf(page)).toBeGreaterThanOrEqual(pausedAt - 1);
  await expect.poll(() => epochOf(page)).toBeGreaterThan(pausedAt);

  await button(other, 'Resume').click();
  await expect(other.getByRole('alert')).toContainText('training in another tab');

  await button(page, 'Stop and keep the best').click();
  await expect(heading(page, 'Training stopped')).toBeVisible();
  await expect(button(page, 'Evaluate the model')).toBeVisible();
  await expect.poll(wakeLocks).toBe(0);
});

test('with storage full, the run goes on and offers its checkpoint', async ({ page, context, baseURL }) => {
  await openStudio(page);
  const session = await context.newCDPSession(page);
  await session.send('Storage.overrideQuotaForOrigin', { origin: new URL(baseURL!).origin, quotaSize: 100_000 });
  await openDataset(page, writeClassFolders({ perClass }));
  await startEndlessRun(page, { model: { backbone_args: {} } });
  await expect(page.getByRole('main')).toContainText(/storage is full/i);
  expect(statSync(await downloadWith(page, 'Download checkpoint')).size).toBeGreaterThan(1e6);
  await expect(heading(page, 'Training')).toBeVisible();
});

test('a loss that is not finite ends the run with advice @long', async ({ warmPage: page }) => {
  await openDataset(page, writeClassFolders({ perClass }));
  await configureRun(page, { epochs: 20, lr: 1e30 });
  await button(page, 'Start training').click();
  await expect(page.getByRole('alert')).toContainText(/learning rate|\blr\b/i);
  await expect(page).toHaveTitle(/^Failed/);
  await button(page, /^Train again at/).click();
  await expect(page).toHaveTitle(/^Failed · colours run \d/);
  await goTo(page, 'Model');
  expect(Number(await page.getByRole('textbox', { name: 'Learning rate', exact: true }).inputValue())).toBe(1e29);
  await goTo(page, 'Data');
  await expect(heading(page, 'colours')).toBeVisible();
});
