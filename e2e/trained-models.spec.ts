import { readFileSync } from 'node:fs';
import { unzipSync } from 'fflate';
import { COLOURS, writeClassFolders, writeFile, writeImage } from './helpers/datasets';
import { serveHub } from './helpers/servers';
import {
  button,
  chooseHub,
  downloadWith,
  drop,
  expect,
  expectAccessible,
  expectFinished,
  figure,
  goTo,
  heading,
  openDataset,
  openStudio,
  replaceDataset,
  test,
  trainTinyModel,
} from './helpers/studio';

const perClass = { train: 8, val: 4 };
const scoresOf = (page) => page.getByRole('list', { name: 'Predictions' }).getByRole('listitem');

test('Train more keeps the head, validates it first and adds new classes @long', async ({ page }) => {
  const { red, green, blue } = COLOURS;
  await openStudio(page);
  await openDataset(page, writeClassFolders({ perClass, classes: { red, blue } }));
  await trainTinyModel(page, { model: { recipe: 'probe_then_finetune' }, trainer: { max_epochs: 2 } });
  await expect(figure(page, 'Validation accuracy')).toHaveText('100.0%');
  await expect(page.getByRole('region', { name: 'What this run chose' })).toContainText(/mirror/i);

  await button(page, 'Train more').click();
  await expect(heading(page, 'Training colours run 1 further')).toBeVisible();
  await replaceDataset(page, writeClassFolders({ name: 'more', perClass, classes: { red, green } }));
  await goTo(page, 'Model');
  await expect(page.getByRole('status').filter({ hasText: 'New classes will be added' })).toContainText('green');
  await expect(page.getByRole('status').filter({ hasText: 'The data lacks 1 class' })).toContainText('blue');
  await expectAccessible(page);
  await page.getByRole('textbox', { name: 'Epochs', exact: true }).fill('2');
  await button(page, 'Start training').click();
  await expectFinished(page);

  await goTo(page, 'Try it');
  for (const colour of ['green', 'red'] as const) {
    await drop(page, writeImage(colour));
    await expect(page.locator('.answer')).toHaveText(colour);
  }
  await expect(scoresOf(page).filter({ hasText: 'blue' })).toHaveCount(1);
  await goTo(page, 'Runs');
  await button(page, /^Actions for/)
    .first()
    .click();
  await page.getByRole('menuitem', { name: 'Download' }).click();
  // The starting weights, and two epochs.
  expect(
    readFileSync(await downloadWith(page, 'Download CSV'), 'utf8')
      .trim()
      .split('\n'),
  ).toHaveLength(4);
});

test('a timm zip, hub repository or bare state dict opens with its head', async ({ page }) => {
  await openStudio(page);
  await openDataset(page, writeClassFolders({ perClass }));
  await trainTinyModel(page, { model: { recipe: 'probe', backbone_args: {} }, trainer: { max_epochs: 1 } });
  const image = writeImage('green');
  await goTo(page, 'Try it');
  await drop(page, image);
  await expect(page.locator('.answer')).toHaveText('green');
  const scores = await scoresOf(page).allTextContents();
  await goTo(page, 'Export');
  await page.getByRole('radiogroup', { name: 'Format' }).getByText('timm', { exact: true }).click();
  const zip = await downloadWith(page, 'Download timm');
  const { 'config.json': config, 'model.safetensors': weights } = unzipSync(readFileSync(zip));
  const expectSameModel = async (name: string) => {
    await expect(page.getByRole('main')).toContainText(name);
    await drop(page, image);
    await expect(scoresOf(page)).toHaveText(scores);
  };

  await drop(page, zip);
  await expectSameModel('colours run 1-timm');

  await drop(page, writeFile('bare.safetensors', weights));
  const dialog = page.getByRole('dialog', { name: 'Open bare.safetensors' });
  await expect(button(page, 'Open the model')).toBeDisabled();
  await button(page, 'The open dataset’s').click();
  await expect(dialog.getByRole('textbox', { name: 'Class names' })).toHaveValue('blue\ngreen\nred');
  await dialog.getByRole('textbox', { name: 'Image size' }).fill('16');
  await expectAccessible(page);
  await button(page, 'Open the model').click();
  await expect(dialog).toBeHidden();
  await expectSameModel('bare');

  const hub = await serveHub({
    '/me/shades/resolve/main/config.json': config,
    '/me/shades/resolve/main/model.safetensors': weights,
  });
  await chooseHub(page, hub.url, 'hf_example');
  await goTo(page, 'Runs');
  await button(page, 'Open a trained model').click();
  await page.getByRole('textbox', { name: 'Or a repository on the hub' }).fill('me/shades');
  await button(page, 'Download and open').click();
  await expect(page.getByRole('dialog')).toBeHidden();
  await expectSameModel('shades');
  hub.close();
});
