import { readFileSync } from 'node:fs';
import { writeClassFolders, writeFile } from './helpers/datasets';
import { serve, serveHub } from './helpers/servers';
import {
  button,
  chooseBackbone,
  chooseHub,
  configureRun,
  downloadWith,
  drop,
  expect,
  expectAccessible,
  expectFinished,
  figure,
  goTo,
  openDataset,
  test,
} from './helpers/studio';
import { weightsOf } from './helpers/weights';

const perClass = { train: 8, val: 2 };

test('the picker, the estimate, the options and the learning-rate finder @long', async ({ warmPage: page }) => {
  await page.evaluate(() => void Object.defineProperty(navigator, 'deviceMemory', { value: 2 }));
  await openDataset(page, writeClassFolders({ perClass }));
  await goTo(page, 'Model');
  await chooseBackbone(page, 'resnet50');
  // timm's 25.6M, less the 2.0M of its ImageNet classifier.
  await expect(page.getByRole('option', { selected: true })).toContainText(/apache-2.0.*23.5M parameters.*102 MB/);
  await page.getByRole('searchbox').fill('convnextv2_atto');
  await expect(page.getByRole('option').first()).toContainText('Non-commercial');
  await expect(page.getByRole('option').first()).not.toContainText('May not fit');
  await page.getByRole('searchbox').fill('convnext_base');
  await expect(page.getByRole('option').first()).toContainText('May not fit');

  await configureRun(page);
  await expect(figure(page, 'Time')).toHaveText(/about \d+ (s|min)/);
  await expect(figure(page, 'GPU memory')).toHaveText(/\d MB/);

  await button(page, /^Loss/).click();
  await page.getByRole('textbox', { name: 'Label smoothing' }).fill('1');
  await expect(page.getByRole('alert')).toContainText('labelSmoothing');
  await expect(button(page, 'Start training')).toBeDisabled();
  await expectAccessible(page);
  await page.getByRole('textbox', { name: 'Label smoothing' }).fill('0,1');
  await expect(button(page, 'Start training')).toBeEnabled();

  await button(page, 'Find a learning rate').click();
  await expect(page.getByRole('figure', { name: 'Loss by learning rate' })).toContainText('Suggested');
  await expectAccessible(page);
  await button(page, /^Use \d/).click();
  const rate = Number(await page.getByRole('textbox', { name: 'Learning rate', exact: true }).inputValue());
  expect(rate).toBeGreaterThan(1e-5);
  expect(rate).toBeLessThan(0.1);
});

test('weights come from scratch, a file or a redirecting hub, and never at random in silence', async ({
  warmPage: page,
}) => {
  const broken = await serve((request) => request.socket.destroy());
  await chooseHub(page, broken.url);
  await openDataset(page, writeClassFolders({ perClass }));
  await configureRun(page, { epochs: 1 });
  await page.getByText('Pretrained', { exact: true }).click();
  await button(page, 'Start training').click();
  await expect(page.getByRole('alert')).toContainText('could not be downloaded');
  await expect(button(page, 'Use a weights file')).toBeVisible();
  await expectAccessible(page);
  // A remedy repeats the run that failed, and leaves what the user has set since.
  await goTo(page, 'Model');
  await page.getByRole('textbox', { name: 'Batch size' }).fill('4');
  await goTo(page, 'Train');
  await button(page, 'Train from scratch').click();
  await expect(page.getByRole('alert')).toBeHidden();
  await expectFinished(page);
  await expect(page.getByText('batches of 8')).toBeVisible();
  await goTo(page, 'Model');
  await expect(page.getByRole('textbox', { name: 'Batch size' })).toHaveValue('4');
  await page.getByRole('textbox', { name: 'Batch size' }).fill('8');
  broken.close();

  await goTo(page, 'Export');
  const checkpoint = readFileSync(await downloadWith(page, 'Download checkpoint'));
  await drop(page, writeFile('partial.safetensors', weightsOf(checkpoint, 'backbone.bn1.bias')));
  await button(page, /^Load report.*1 missing/).click();
  await expect(page.getByRole('row', { name: /^bn1\.bias/ })).toContainText('Missing');
  await button(page, 'Load what fits').click();
  await button(page, 'Start training').click();
  await expectFinished(page);
  await expect(button(page, /^Load report.*1 missing/)).toBeVisible();

  const hub = await serveHub({
    '/me/tiny/resolve/main/config.json': JSON.stringify({
      architecture: 'test_resnet',
      pretrained_cfg: { input_size: [3, 32, 32] },
    }),
    '/me/tiny/resolve/main/model.safetensors': weightsOf(checkpoint),
  });
  await chooseHub(page, hub.url, 'hf_example');
  await goTo(page, 'Model');
  await chooseBackbone(page, 'hf-hub:me/tiny');
  await page.getByText('Pretrained', { exact: true }).click();
  await button(page, 'Start training').click();
  await expectFinished(page);
  const path = '/me/tiny/resolve/main/model.safetensors';
  expect(hub.requests.filter((request) => request.path === path)).toEqual([
    { host: 'hub', path },
    { host: 'hub', path, authorization: 'Bearer hf_example' },
    { host: 'cdn', path },
  ]);
  hub.close();
});
