import { writeClassFolders, writeImage } from './helpers/datasets';
import {
  button,
  configureRun,
  drop,
  expect,
  expectAccessible,
  expectFinished,
  figure,
  moveCheckpoint,
  openDataset,
  test,
} from './helpers/studio';

const predictionsOf = (page) => page.getByRole('list', { name: 'Predictions' }).getByRole('listitem');

test('goes from a dropped folder to a checkpoint that predicts the same in a fresh tab @long', async ({
  warmPage: page,
  page: fresh,
}) => {
  await openDataset(page, writeClassFolders());
  await expect(page.getByRole('main')).toContainText('72 images');
  for (const name of ['red', 'green', 'blue']) await expect(page.getByRole('main')).toContainText(name);
  await expect(page.locator('.thumbnail img').first()).toHaveJSProperty('naturalWidth', 32);

  await configureRun(page, { epochs: 6 });
  await button(page, 'Start training').click();
  await expectFinished(page);

  // Chance is 33%.
  expect(parseFloat(await figure(page, 'Validation accuracy').innerText())).toBeGreaterThan(85);
  expect(parseFloat(await figure(page, 'Images per second').innerText())).toBeGreaterThan(0);
  await expect(page.getByRole('figure', { name: 'Loss by epoch' }).locator('.chart-line')).toHaveCount(3);
  await expect(page.getByRole('figure', { name: 'Accuracy by epoch' })).toContainText('Best');
  // The middle of six epochs.
  await page.getByRole('figure', { name: 'Loss by epoch' }).hover();
  await expect(page.locator('.chart-readout')).toContainText(/Validation \S+ at 3$/);
  await expect(page.getByRole('region', { name: 'Sample predictions' }).getByRole('listitem')).toHaveCount(8);
  await expectAccessible(page);

  await button(page, /^Device: WebGPU/).click();
  await expect(figure(page, 'Backend')).toHaveText('WebGPU');
  // 36 steps, each with a forward and a backward kernel for every one of more than ten convolutions.
  expect(Number((await figure(page, 'Own kernels launched').innerText()).replaceAll(',', ''))).toBeGreaterThan(36 * 20);
  await page.keyboard.press('Escape');

  const image = writeImage('green');
  await drop(page, image);
  await expect(predictionsOf(page).first()).toContainText('green');
  const predictions = await predictionsOf(page).allTextContents();

  await moveCheckpoint(page, fresh);
  await expect(fresh.getByRole('main')).toContainText('colours run');
  await drop(fresh, image);
  await expect(predictionsOf(fresh)).toHaveText(predictions);
});
