import path from 'node:path';
import { writeClassFolders, writeFile } from './helpers/datasets';
import { continueProject, waitForSaving } from './helpers/labelling';
import {
  button,
  downloadWith,
  drop,
  expect,
  expectAccessible,
  figure,
  goTo,
  heading,
  openDataset,
  openStudio,
  replaceDataset,
  test,
  trainTinyModel,
  useTinyBackbone,
} from './helpers/studio';

const card = (page, name: string) => page.getByRole('region', { name, exact: true });

async function record(page, name: string, frames: number) {
  const recorder = card(page, name).getByRole('button', { name: 'Hold to record' });
  await expect(recorder).toBeEnabled();
  await recorder.hover();
  await page.mouse.down();
  await expect(page.locator('.record-label', { hasText: new RegExp(`^([${frames}-9]|\\d\\d+) images`) })).toBeVisible();
  await page.mouse.up();
}

test('a webcam project records, previews, outlasts a reload, moves as a zip and is deleted on request', async ({
  page,
  browser,
  baseURL,
}) => {
  await openStudio(page);
  await useTinyBackbone(page);
  await button(page, 'Start with the webcam').click();

  await test.step('frames go to the name that is typed, without Enter', async () => {
    await page.getByRole('textbox', { name: 'Name of class 1' }).fill('mug');
    await record(page, 'Class 1', 3);
    await expect(card(page, 'mug').getByRole('listitem').nth(2)).toBeVisible();
    await record(page, 'Class 2', 3);
    await expect(card(page, 'Class 2').getByRole('listitem').nth(2)).toBeVisible();
    await page.getByRole('textbox', { name: 'Name of class 2' }).fill('hand');
    await record(page, 'Class 2', 2);
    await expect(card(page, 'hand').getByRole('listitem').nth(4)).toBeVisible();
    await expect(page.getByRole('list', { name: 'Predictions' }).getByRole('listitem')).toHaveText([/^mug/, /^hand/]);
    await page.getByText('Mirror the preview').click();
    await expect(page.locator('video')).toHaveCSS('scale', '-1 1');
    await expectAccessible(page);
  });

  await goTo(page, 'Data');
  const lead = await page.getByText(/^\d+ images in 2 classes$/).innerText();
  await trainTinyModel(page);
  await replaceDataset(page, writeClassFolders({ perClass: { train: 2 } }));
  await waitForSaving(page);
  await page.reload();
  await expect(page.getByRole('button', { name: /^Continue / })).toHaveText([
    /colours/,
    /My images.*2 classes · 1 run/,
  ]);
  await expectAccessible(page);

  await test.step('a run’s config holds no images, and a clone brings none along', async () => {
    await goTo(page, 'Runs');
    await button(page, 'Actions for My images run 1').click();
    await page.getByRole('menuitem', { name: 'Show the config' }).click();
    await expect(page.getByRole('group', { name: 'YAML' })).toContainText('relabel-image');
    await expect(page.getByRole('group', { name: 'YAML' })).not.toContainText(/[\w+/]{200}/);
    await button(page, 'Close').click();
    await button(page, 'Actions for My images run 1').click();
    await page.getByRole('menuitem', { name: 'Clone' }).click();
    await openDataset(page, writeClassFolders({ name: 'others', perClass: { train: 2 } }));
    await expect(page.getByText('6 images in 3 classes')).toBeVisible();
  });

  await test.step('its zip opens in another browser', async () => {
    await button(page, 'Projects').click();
    const zip = await downloadWith(page, 'Download My images');
    const elsewhere = await (await browser.newContext({ baseURL, serviceWorkers: 'block' })).newPage();
    await openStudio(elsewhere);
    await drop(elsewhere, zip);
    await expect(elsewhere.getByText(lead)).toBeVisible();
    await goTo(elsewhere, 'Export');
    await expect(elsewhere.getByRole('main')).toContainText('My images run 1');
    await elsewhere.context().close();
  });

  await button(page, 'Delete My images').click();
  await button(page, 'Cancel').click();
  await button(page, 'Delete My images').click();
  await button(page, 'Delete').click();
  await expect(page.getByRole('button', { name: /^Continue / })).toHaveText([/others/, /colours/]);
  await button(page, 'New project').click();
  await goTo(page, 'Runs');
  await expect(heading(page, 'No runs yet')).toBeVisible();
});

test('the kept sample of version 1 of a project’s zip opens whole, and a damaged one is named', async ({ page }) => {
  await openStudio(page);
  await drop(page, writeFile('cut.tabtrain.zip', `${' '.repeat(30)}tabtrain-project.json`));
  await expect(page.getByRole('alert')).toContainText('cut.tabtrain.zip could not be opened as a project');
  await drop(page, path.resolve('e2e/fixtures/project-1/photos.tabtrain.zip'));
  await expect(page.getByText('5 of 6 images labelled')).toBeVisible();
  await expect(page.getByRole('region', { name: 'Classes' }).getByRole('button', { name: /^(red|blue)/ })).toHaveText([
    /red3$/,
    /blue2$/,
  ]);
});

for (const [cause, breakStorage] of Object.entries({
  refused: (page) =>
    page.addInitScript(
      () =>
        (IDBFactory.prototype.open = () => {
          throw new DOMException('Denied', 'SecurityError');
        }),
    ),
  full: async (page, origin) =>
    (await page.context().newCDPSession(page)).send('Storage.overrideQuotaForOrigin', { origin, quotaSize: 1 }),
})) {
  test(`with storage ${cause}, the work stays in the tab and downloads`, async ({ page, browser, baseURL }) => {
    await breakStorage(page, new URL(baseURL!).origin);
    await openStudio(page);
    await openDataset(page, writeClassFolders({ perClass: { train: 2, val: 1 } }));
    await page.locator('.image-tile').first().click();
    await button(page, 'Exclude').click();
    await page.keyboard.press('Escape');
    await expect(figure(page, 'Training')).toHaveText('5');
    await expect(page.getByRole('status').filter({ hasText: 'Your changes are not being saved' })).toContainText(
      cause === 'full' ? 'is full' : 'turned off',
    );
    const zip = await downloadWith(page, 'Download colours');
    const elsewhere = await (await browser.newContext({ baseURL, serviceWorkers: 'block' })).newPage();
    await openStudio(elsewhere);
    await drop(elsewhere, zip);
    await expect(figure(elsewhere, 'Training')).toHaveText('5');
    await waitForSaving(elsewhere);
    await elsewhere.reload();
    await continueProject(elsewhere, 'colours');
    await expect(figure(elsewhere, 'Training')).toHaveText('5');
    await elsewhere.context().close();
  });
}
