import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { Page } from '@playwright/test';
import { unzipSync } from 'fflate';
import { COLOURS, writeClassFolders, zipFolder } from './helpers/datasets';
import {
  button,
  downloadWith,
  drop,
  expect,
  expectAccessible,
  goTo,
  heading,
  moveCheckpoint,
  openDataset,
  openStudio,
  test,
  trainTinyModel,
} from './helpers/studio';

async function exportAs(page: Page, title: string) {
  await page.getByRole('radiogroup', { name: 'Format' }).getByText(title, { exact: true }).click();
  const files = unzipSync(readFileSync(await downloadWith(page, `Download ${title}`)));
  return { files, json: (name: string) => JSON.parse(new TextDecoder().decode(files[name])) };
}

/** The figure that the page shows after running the export in this runtime. */
async function differenceIn(page: Page, runtime: string, images = '3 validation images') {
  const notice = page.getByRole('status').filter({ hasText: `Checked in ${runtime}` });
  await expect(notice).toContainText(images);
  return Number(/Tabtrain's by (\S+) of/.exec((await notice.textContent())!)![1]);
}

test('a classifier downloads in every format, checked where a browser can run it @long', async ({ page, context }) => {
  const classes = { '=red, "hot"': COLOURS.red, '<script>': COLOURS.green, 青: COLOURS.blue };
  const labels = Object.keys(classes).sort();
  await openStudio(page);
  await openDataset(page, zipFolder(writeClassFolders({ classes, perClass: { train: 4, val: 2 } })));
  await trainTinyModel(page, { model: { backbone_args: {}, freeze_backbone: true } });
  await goTo(page, 'Export');

  const onnx = await exportAs(page, 'ONNX');
  expect(onnx.json('labels.json')).toEqual(labels);
  expect(await differenceIn(page, 'onnxruntime-web')).toBeLessThan(1e-4);
  await expectAccessible(page);

  const tfjs = await exportAs(page, 'TensorFlow.js');
  expect(tfjs.json('model.json').format).toBe('graph-model');
  expect(await differenceIn(page, 'TensorFlow.js')).toBeLessThan(1e-4);

  expect((await exportAs(page, 'timm')).json('config.json').label_names).toEqual(labels);
  const project = Object.keys((await exportAs(page, 'PyTorch project')).files);
  expect(project).toEqual(expect.arrayContaining(['train.py', 'config.yaml', 'val.csv', 'checkpoint.safetensors']));
  expect(project.filter((name) => name.startsWith('images/'))).toHaveLength(18);

  await test.step('a checkpoint exports without its dataset, except as a project', async () => {
    const fresh = await context.newPage();
    await moveCheckpoint(page, fresh);
    await goTo(fresh, 'Export');
    await fresh.getByText('Half-precision weights').click();
    const half = await exportAs(fresh, 'ONNX');
    expect(half.files['model.onnx'].length / onnx.files['model.onnx'].length).toBeLessThan(0.55);
    expect(await differenceIn(fresh, 'onnxruntime-web', 'a generated image')).toBeLessThan(2e-2);
    await fresh.getByText('PyTorch project').click();
    await expect(button(fresh, 'Download PyTorch project')).toBeDisabled();
  });
});

test('an export that cannot be checked waits for the user', async ({ page, context }) => {
  await context.route('**/onnxruntime-*.bin', (route) => route.abort());
  await openStudio(page);
  await drop(page, path.resolve('e2e/fixtures/b78dd07/run/best.safetensors'));
  await expect(heading(page, 'Try it')).toBeVisible();
  await goTo(page, 'Export');
  await button(page, 'Download ONNX').click();
  await expect(heading(page, 'Not downloaded')).toBeVisible();
  await expect(page.getByText('The export could not be checked')).toBeVisible();
  expect(Object.keys(unzipSync(readFileSync(await downloadWith(page, 'Download anyway'))))).toContain('model.onnx');
});
