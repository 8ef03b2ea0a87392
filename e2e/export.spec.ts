import { readFileSync } from 'node:fs';
import type { Page } from '@playwright/test';
import { unzipSync } from 'fflate';
import { COLOURS, writeClassFolders, zipFolder } from './helpers/datasets';
import {
  button,
  downloadWith,
  expect,
  expectAccessible,
  goTo,
  heading,
  moveCheckpoint,
  openDataset,
  test,
  trainQuickly,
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
  return Number(/studio is (\S+) of/.exec((await notice.textContent())!)![1]);
}

test('a classifier downloads in every format, checked where a browser can run it', async ({
  warmPage: page,
  page: fresh,
}) => {
  const classes = { '=red, "hot"': COLOURS.red, '<script>': COLOURS.green, 青: COLOURS.blue };
  const labels = Object.keys(classes).sort();
  await openDataset(page, zipFolder(writeClassFolders({ classes, perClass: { train: 4, val: 2 } })));
  await trainQuickly(page, { epochs: 1, batchSize: 12 });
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
    await moveCheckpoint(page, fresh);
    await goTo(fresh, 'Export');
    await fresh.getByText('Half-precision weights').click();
    const half = await exportAs(fresh, 'ONNX');
    expect(half.files['model.onnx'].length / onnx.files['model.onnx'].length).toBeLessThan(0.55);
    expect(await differenceIn(fresh, 'onnxruntime-web', '1 generated image')).toBeLessThan(2e-2);
    await fresh.getByText('PyTorch project').click();
    await expect(button(fresh, 'Download PyTorch project')).toBeDisabled();
  });
});

test('an export that cannot be checked waits for the user', async ({ warmPage, page, context }) => {
  await openDataset(warmPage, writeClassFolders({ perClass: { train: 2, val: 1 } }));
  await trainQuickly(warmPage, { epochs: 1, batchSize: 6 });
  await context.route('**/ort-*.wasm', (route) => route.abort());
  await moveCheckpoint(warmPage, page);
  await goTo(page, 'Export');
  await button(page, 'Download ONNX').click();
  await expect(heading(page, 'Not downloaded')).toBeVisible();
  await expect(page.getByText('The export could not be checked')).toBeVisible();
  expect(Object.keys(unzipSync(readFileSync(await downloadWith(page, 'Download anyway'))))).toContain('model.onnx');
});
