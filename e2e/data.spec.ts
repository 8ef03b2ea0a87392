import { copyFileSync, readFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { COLOURS, writeClassFolders, writeCocoDataset, writeFile, writeImage } from './helpers/datasets';
import {
  button,
  downloadWith,
  drop,
  expect,
  goTo,
  expectAccessible,
  figure,
  heading,
  openDataset,
  openStudio,
  test,
} from './helpers/studio';

const tab = (page: Page, name: string) => page.getByRole('tab', { name: new RegExp(`^${name}`) });
const classRows = (page: Page) => page.locator('.class-filter');
const tiles = (page: Page) => page.locator('.image-tile');

async function editClass(page: Page, name: string, action: string) {
  await button(page, `Edit ${name}`).click();
  await page.getByRole('menuitem', { name: action }).click();
}

test('the grid filters by class, split and name, and keeps only the rows in view', async ({ page }) => {
  await openStudio(page);
  await openDataset(page, writeClassFolders({ perClass: { '': 150 } }));
  // About a tenth: each image draws for itself, so that the split survives new ones.
  await expect(figure(page, 'Validation')).toHaveText(/^(3\d|4\d|5\d)$/);
  await expect(page.getByText('Showing 450 images')).toBeVisible();
  await expect(tiles(page).first().locator('img')).toBeVisible();
  expect(await tiles(page).count()).toBeLessThan(80);
  await expectAccessible(page);

  await page.evaluate(() => scrollTo(0, document.body.scrollHeight));
  await expect(tiles(page).last()).toHaveText(/redval$/);
  expect(await tiles(page).count()).toBeLessThan(80);

  await classRows(page).filter({ hasText: 'green' }).click();
  await page.getByRole('radiogroup', { name: 'Split' }).getByText('Validation').click();
  await expect(page.getByText(/^Showing (\d|[12]\d) images/)).toBeVisible();
  const shown = Number(/\d+/.exec(await page.getByText(/^Showing/).innerText())![0]);
  await expect(tiles(page)).toHaveText(Array(shown).fill(/greenval$/));
  await page.getByRole('searchbox', { name: 'Search file names' }).fill('nothing');
  await expect(heading(page, 'No image matches')).toBeVisible();
});

test('a dropped folder loses no file whose name the browser deems unsafe', async ({ page }) => {
  const classes = { 'a "b"': COLOURS.red, '12:30': COLOURS.green, plain: COLOURS.blue };
  await openStudio(page);
  await openDataset(page, writeClassFolders({ perClass: { '': 2 }, classes }));
  await expect(page.getByText('6 images in 3 classes')).toBeVisible();
});

test('other data can be opened without a drop', async ({ page }) => {
  await openStudio(page);
  await openDataset(page, writeClassFolders({ perClass: { '': 2 } }));
  await button(page, 'Other data').click();
  await button(page, /Detect shapes/).click();
  await expect(figure(page, 'Task')).toHaveText('Detection');
  await expect(page.getByRole('dialog')).toBeHidden();
});

test('edits change the dataset, can be undone, and come back from their export', async ({ page }) => {
  const folder = writeClassFolders({ perClass: { train: 10, val: 2 } });
  await openStudio(page);
  await openDataset(page, folder);

  await tiles(page).first().click();
  const dialog = page.getByRole('dialog');
  await dialog.getByRole('button', { name: 'green' }).click();
  await expect(dialog).toContainText('Training · green');
  await expectAccessible(page);
  await button(page, 'Next image').click();
  await expect(dialog).toContainText('blue/1.bmp');
  await button(page, 'Exclude').click();
  await expect(dialog).toContainText('blue/2.bmp');
  await page.keyboard.press('Escape');
  await expect(classRows(page)).toHaveText(['blue10', 'green13', 'red12']);

  await editClass(page, 'red', 'Rename or merge');
  await page.getByRole('textbox', { name: 'New name' }).fill('green');
  await button(page, 'Merge').click();
  await editClass(page, 'blue', 'Exclude');
  await expect(classRows(page)).toHaveText(['green25']);
  await expect(button(page, 'Start training')).toBeDisabled();

  await tab(page, 'Edits').click();
  await button(page, 'Undo: The class blue is excluded').click();
  await expect(page.getByText('35 images in 2 classes')).toBeVisible();
  await expectAccessible(page);
  const [edits, labels] = [await downloadWith(page, 'Export edits'), await downloadWith(page, 'Labels as CSV')];
  expect(readFileSync(labels, 'utf8')).toContain('colours/train/blue/0.bmp,green,train\n');

  await openStudio(page);
  await openDataset(page, folder);
  await drop(page, edits);
  await expect(classRows(page)).toHaveText(['blue10', 'green25']);
});

test('a question is answered, and the health report shows and settles duplicates', async ({ page }) => {
  const folder = writeClassFolders({ perClass: { train: 12, val: 2 } });
  copyFileSync(`${folder}/train/red/0.bmp`, `${folder}/train/blue/copy.bmp`);
  copyFileSync(`${folder}/train/red/1.bmp`, `${folder}/val/red/leak.bmp`);
  writeFile('colours/train/red/broken.jpg', '<html>');
  writeFile('colours/ages.csv', 'image,label\ntrain/red/0.bmp,old\ntrain/red/1.bmp,new\n');
  await openStudio(page);
  await drop(page, folder);
  await expect(page.getByText('Which are the classes?')).toBeVisible();
  await expectAccessible(page);
  await button(page, /^The folders/).click();

  await expect(tab(page, 'Health')).toHaveText('Health 4');
  await tab(page, 'Health').click();
  await expect(page.getByRole('region', { name: 'Unreadable images (1)' })).toContainText('broken.jpg');
  await expect(page.getByRole('region', { name: 'Filed under several classes (1)' }).locator('img')).toHaveCount(2);
  await expectAccessible(page);
  await button(page, 'Exclude colours/train/blue/copy.bmp').click();
  await button(page, 'Keep one copy of each').click();
  await expect(tab(page, 'Health')).toHaveText('Health 2');
  await expect(figure(page, 'Validation')).toHaveText('6');
  expect(JSON.parse(readFileSync(await downloadWith(page, 'Download report'), 'utf8')).problems).toMatchObject([
    { kind: 'unreadable-image' },
    { kind: 'small-validation' },
  ]);
});

test('boxes are drawn on the images, and follow them through augmentation', async ({ page }) => {
  const { images, annotations } = writeCocoDataset({ count: 12 });
  await openStudio(page);
  await openDataset(page, images, annotations);
  await page.getByRole('searchbox', { name: 'Search file names' }).fill('/7.bmp');
  await expect(tiles(page)).toHaveCount(1);
  const [image, box] = [
    await tiles(page).locator('img').boundingBox(),
    await tiles(page).locator('.box').boundingBox(),
  ];
  const { bbox } = JSON.parse(readFileSync(annotations, 'utf8')).annotations[7];
  const drawn = [box.x - image.x, box.y - image.y, box.width, box.height].map((value) =>
    Math.round((value * 64) / image.width),
  );
  expect(drawn).toEqual(bbox);

  await tab(page, 'Augmentation').click();
  await expect(page.getByRole('img', { name: /augmented$/ })).toHaveCount(15);
  const places = await page
    .locator('.augmentation-row')
    .first()
    .locator('.box')
    .evaluateAll((boxes) => boxes.map((it) => it.style.cssText));
  expect(new Set(places).size).toBeGreaterThan(2);
  await expectAccessible(page);
});

test('a dataset is made from the webcam by keyboard, the clipboard and a dropped image', async ({ page, context }) => {
  await context.grantPermissions(['clipboard-read', 'clipboard-write']);
  await openStudio(page);
  await button(page, 'Start with the webcam').click();
  await page.getByRole('textbox', { name: 'Name of class 1' }).fill('me');
  await button(page, 'Hold to record').first().click({ clickCount: 2 });
  await expect(page.getByRole('region', { name: 'me', exact: true })).toContainText('2 images');

  await goTo(page, 'Data');
  await button(page, 'Add images').click();
  await page.getByRole('dialog').getByRole('button', { name: 'me', exact: true }).click();
  await page.getByRole('textbox', { name: 'Find or name a class' }).fill('screen');
  // Until the new name is entered, nothing may go to the class before.
  await expect(button(page, 'Paste')).toBeDisabled();
  await page.keyboard.press('Enter');
  await expectAccessible(page);
  await page.evaluate(async () => {
    const { canvas } = new OffscreenCanvas(8, 8).getContext('2d');
    await navigator.clipboard.write([new ClipboardItem({ 'image/png': await canvas.convertToBlob() })]);
  });
  await button(page, 'Paste').click();
  await expect(page.getByText('screen has 1 image')).toBeVisible();
  await drop(page, writeFile('broken.jpg', 'no image'), writeImage('red'));
  await button(page, 'Add 2 images').click();
  await expect(page.getByRole('alert')).toContainText('broken.jpg');
  await button(page, 'Done').click();
  await expect(classRows(page)).toHaveText(['me2', 'screen2']);
  await expect(tiles(page).locator('img')).toHaveCount(4);
  await expect(button(page, 'Start training')).toBeEnabled();

  await test.step('holding the button records until it is let go', async () => {
    await page.getByRole('link', { name: 'Webcam' }).click();
    await button(page, 'Add a class').click();
    const card = page.getByRole('region', { name: 'Class 3' });
    await expect(card.getByRole('button', { name: 'Hold to record' })).toBeEnabled();
    await card.getByRole('button', { name: 'Hold to record' }).focus();
    await page.keyboard.down('Space');
    await expect(button(page, /^([3-9]|\d\d+) images$/)).toBeVisible();
    await page.keyboard.up('Space');
    await expect(card.getByRole('status')).toHaveText(/^([3-9]|\d\d+) images/);
    await page.waitForTimeout(1000);
    await expect(card.getByRole('button', { name: 'Hold to record' })).toBeVisible();
  });
});
