import { COLOURS, writeClassFolders, writeCocoDataset, writeFile, zipFolder } from './helpers/datasets';
import {
  button,
  drop,
  expect,
  expectAccessible,
  figure,
  goTo,
  heading,
  openDataset,
  openStudio,
  test,
} from './helpers/studio';

const perClass = { '': 4 };

test('annotations and images may come in either order', async ({ page }) => {
  const { images, annotations } = writeCocoDataset({ count: 12 });
  for (const [first, second] of [
    [images, annotations],
    [annotations, images],
  ]) {
    await openStudio(page);
    await drop(page, first);
    await expect(page.getByText(/^Now drop the/)).toBeVisible();
    await openDataset(page, second);
    await expect(heading(page, 'patches')).toBeVisible();
    await goTo(page, 'Model');
    await expect(page.getByRole('radio', { name: 'Light' })).toBeChecked();
  }
});

test('a picked folder opens, and a zip dropped on another screen replaces it or adds to it', async ({ page }) => {
  await openStudio(page);
  const [chooser] = await Promise.all([page.waitForEvent('filechooser'), button(page, 'Choose a folder').click()]);
  await chooser.setFiles(writeClassFolders({ perClass }));
  await expect(page.getByRole('main')).toContainText('12 images');

  const zip = zipFolder(writeClassFolders({ name: 'more', perClass: { '': 5 } }));
  await goTo(page, 'Export');
  await drop(page, zip);
  await button(page, 'Add to it').click();
  await expect(page.getByRole('main')).toContainText('27 images');
  await drop(page, zip);
  await button(page, 'Replace it').click();
  await expect(heading(page, 'more')).toBeVisible();
  await expect(page.getByRole('main')).toContainText('15 images');
});

test('a config fills in the form, and a bad file is named and loses nothing', async ({ page }) => {
  const yaml = `model: {class_path: autotimm.ImageClassifier, init_args: {backbone: resnet34, lr: 3e-4}}
data: {class_path: autotimm.ImageDataModule, init_args: {data_dir: ./elsewhere, image_size: 64}}
trainer: {max_epochs: 7, devices: 2}`;
  await openStudio(page);
  await drop(page, writeFile('run.yaml', yaml));
  await expect(page.getByRole('log')).toContainText('run.yaml');
  await openDataset(page, writeClassFolders({ perClass }));
  await goTo(page, 'Model');
  await expect(page.getByRole('main')).toContainText('devices');
  // Its learning rate means fine-tuning from the start, which the form must say, as there it would not.
  await expect(button(page, /^Recipe/)).toHaveText('RecipeRecipe');
  await expect(button(page, 'Loss')).toHaveText('Loss');
  await expect(page.getByText('Also in the config')).toBeHidden();
  await expect(page.getByRole('option', { selected: true })).toContainText('resnet34');
  await expect(page.getByRole('textbox', { name: 'Learning rate', exact: true })).toHaveValue('0.0003');

  await drop(page, writeFile('typo.yaml', yaml.replace('max_epochs', 'max_epoch')));
  await expect(page.getByRole('alert')).toContainText(/typo\.yaml.*max_epochs/);
  await drop(page, writeFile('model.safetensors', '<!doctype html><title>Sign in</title>'));
  await expect(page.getByRole('alert').last()).toContainText('model.safetensors is an HTML page');
  await expect(page.getByRole('textbox', { name: 'Epochs' })).toHaveValue('7');
});

test('a question previews each answer, and the Data screen shows and changes the reading', async ({ page }) => {
  const folder = writeClassFolders({ name: 'parts', perClass: { '': 4 } });
  const rows = Object.keys(COLOURS).flatMap((colour) => [0, 1, 2, 3].map((at) => `${colour}/${at}.bmp`));
  const row = (file, at) => `${file},${file.split('/')[0]},${at % 2 ? 'north' : 'south'},"[4, 6, 16, 20]"`;
  writeFile('parts/boxes.csv', ['file,label,site,bbox', ...rows.map(row)].join('\n'));
  writeFile('parts/lists/test.txt', 'red/0.bmp\nblue/0.bmp');
  await openStudio(page);
  await drop(page, folder);

  const corners = button(page, /^Left, top, right, bottom/);
  const widthOf = (choice) =>
    choice
      .locator('.box')
      .first()
      .evaluate((box) => box.style.width);
  await expect(corners).toContainText('12 images · 3 classes · 12 boxes');
  await expect(corners.locator('img').first()).toHaveJSProperty('naturalWidth', 32);
  expect([await widthOf(corners), await widthOf(button(page, /^Left, top, width, height/))]).toEqual(['37.5%', '50%']);
  await expectAccessible(page);
  await corners.click();

  await page.getByRole('tab', { name: /^How it was read/ }).click();
  const [origins, unused] = ['Where it came from', 'Not used'].map((name) => page.getByRole('region', { name }));
  await expect(origins).toContainText(/"label" in parts\/boxes\.csv.*Left, top, right, bottom.*lists\/test\.txt/);
  await expect(unused).toContainText('The column "site"');
  await expect(figure(page, 'Test')).toHaveText('2');
  await expectAccessible(page);

  async function choose(control: string, option: string | RegExp) {
    await button(page, new RegExp(`${control}$`)).click();
    await page.getByRole('option', { name: option }).click();
  }
  await choose('Labels from', 'The column "site"');
  await expect(page.getByRole('main')).toContainText('12 images in 2 classes');
  await choose('Box order', 'Left, top, width, height');
  await expect(origins).toContainText('Left, top, width, height, in pixels');
  await choose('Splits from', /^None/);
  await expect(figure(page, 'Test')).toBeHidden();

  // A reading that leaves no box is refused, and the open one stays.
  await choose('Box units', /^Fractions/);
  await expect(page.getByRole('main')).toContainText('has no box to train on');
  await expect(origins).toContainText(/"site".*in pixels/);
});
