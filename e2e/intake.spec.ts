import { writeClassFolders, writeCocoDataset, writeFile, zipFolder } from './helpers/datasets';
import { button, drop, expect, goTo, heading, openDataset, openStudio, test } from './helpers/studio';

const perClass = { '': 4 };

test('annotations and images may come in either order', async ({ page }) => {
  const { images, annotations } = writeCocoDataset({ count: 12 });
  for (const [first, second] of [
    [images, annotations],
    [annotations, images],
  ]) {
    await openStudio(page);
    await drop(page, first);
    await expect(page.locator('.notice')).toBeVisible();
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
  await expect(button(page, 'Recipe')).toHaveText('Recipe');
  await expect(page.getByText('Also in the config')).toBeHidden();
  await expect(page.getByRole('option', { selected: true })).toContainText('resnet34');
  await expect(page.getByRole('textbox', { name: 'Learning rate', exact: true })).toHaveValue('0.0003');

  await drop(page, writeFile('typo.yaml', yaml.replace('max_epochs', 'max_epoch')));
  await expect(page.getByRole('alert')).toContainText(/typo\.yaml.*max_epochs/);
  await drop(page, writeFile('model.safetensors', '<!doctype html><title>Sign in</title>'));
  await expect(page.getByRole('alert').last()).toContainText('model.safetensors is an HTML page');
  await expect(page.getByRole('textbox', { name: 'Epochs' })).toHaveValue('7');
});
