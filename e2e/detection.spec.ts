import { readFileSync } from 'node:fs';
import { writeCocoDataset, writeFile } from './helpers/datasets';
import {
  button,
  downloadWith,
  drop,
  expect,
  expectAccessible,
  figure,
  goTo,
  moveCheckpoint,
  openDataset,
  openStudio,
  test,
  trainQuickly,
} from './helpers/studio';

const boxesOf = (scope) => scope.locator('.image .box');

/** Each drawn box's label and its place in percent of the image, the best score first. */
const describeBoxes = (scope) =>
  boxesOf(scope).evaluateAll((boxes) =>
    boxes
      .map(({ textContent, style }) => ({
        label: textContent,
        score: parseFloat(textContent.split(' ')[1]),
        bbox: [style.left, style.top, style.width, style.height].map(parseFloat),
      }))
      .sort((a, b) => b.score - a.score),
  );

test('goes from dropped COCO files to drawn predictions and a reloaded checkpoint @long', async ({
  warmPage: page,
  page: fresh,
}) => {
  const { images, annotations } = writeCocoDataset({ count: 48 });
  const coco = JSON.parse(readFileSync(annotations, 'utf8'));
  // Ids that are no indices, to see that the results file keeps them.
  for (const item of [...coco.images, ...coco.categories]) item.id *= 7;
  for (const item of coco.annotations)
    Object.assign(item, { image_id: item.image_id * 7, category_id: item.category_id * 7 });

  await openDataset(page, images, writeFile('renumbered.json', JSON.stringify(coco)));
  await expect(boxesOf(page).first()).toBeVisible();

  await trainQuickly(page, { imageSize: 64, batchSize: 4, epochs: 14, lr: 0.003 });
  await expect(page.getByRole('figure', { name: 'mAP by epoch' })).toContainText('Best');
  const trainedMap = Number(await figure(page, 'Validation mAP').innerText());

  await goTo(page, 'Evaluate');
  expect(Number(await figure(page, 'mAP').innerText())).toBeCloseTo(trainedMap, 2);
  expect(Number(await figure(page, 'mAP at IoU 0.5').innerText())).toBeGreaterThan(0.8);
  await expect(page.getByRole('figure', { name: 'Precision by recall' }).locator('.chart-line')).toHaveCount(4);
  const slider = page.getByRole('slider', { name: 'Lowest score' });
  await expect(slider).toHaveValue(String(Number(await figure(page, 'Suggested threshold').innerText())));

  await page.getByText('Strongest', { exact: true }).click();
  const [truth, predicted] = ['Truth', 'Predicted'].map((side) =>
    page.locator('.comparison figure', { hasText: `${side}:` }).first(),
  );
  await expect(boxesOf(truth)).toHaveCount(1);
  await expect(boxesOf(predicted).first()).toBeVisible();
  const [[wanted], [found]] = [await describeBoxes(truth), await describeBoxes(predicted)];
  expect(found.label).toContain(wanted.label);
  found.bbox.forEach((value, index) => expect(Math.abs(value - wanted.bbox[index])).toBeLessThan(10));
  await expectAccessible(page);

  const name = (await page.locator('.comparison-path').first().innerText()).split('/').at(-1);
  const { id } = coco.images.find(({ file_name }) => file_name === name);
  const results = JSON.parse(readFileSync(await downloadWith(page, 'Download COCO results'), 'utf8'));
  const best = results.find(({ image_id }) => image_id === id);
  expect(best.category_id).toBe(coco.annotations.find(({ image_id }) => image_id === id).category_id);
  expect(best.bbox).toEqual(found.bbox.map((percent) => expect.closeTo((percent * 64) / 100, 1)));

  await slider.press('End');
  await expect(boxesOf(predicted)).toHaveCount(0);

  await moveCheckpoint(page, fresh);
  await drop(fresh, `${images}/${name}`);
  await expect(boxesOf(fresh).first()).toBeVisible();
  await expectAccessible(fresh);
  expect((await describeBoxes(fresh))[0]).toEqual({
    ...found,
    bbox: found.bbox.map((value) => expect.closeTo(value, 1)),
  });
});

test('holds a Detectron2 config until its data comes, then fills in the form and lists what it left out', async ({
  page,
}) => {
  const { images, annotations } = writeCocoDataset({ count: 20 });
  const base = writeFile('base.yaml', 'SOLVER:\n  IMS_PER_BATCH: 6\nMODEL:\n  MASK_ON: True\n');
  const config = writeFile(
    'run.yaml',
    '_BASE_: ../base.yaml\nMODEL:\n  RESNETS: {DEPTH: 18}\nSOLVER:\n  MAX_ITER: 90\n  STEPS: (60,)\n',
  );
  await openStudio(page);
  await drop(page, base, config);
  await expect(page.getByText('run.yaml is a Detectron2 config')).toBeVisible();
  await drop(page, images, annotations);

  const notes = page.getByRole('status').filter({ hasText: 'These options come from run.yaml' });
  await expect(notes).toContainText('FCOS, not Faster R-CNN');
  await expect(notes).toContainText('Not carried over: MODEL.MASK_ON');
  await expect(page.getByRole('textbox', { name: 'Batch size', exact: true })).toHaveValue('6');
  // 17 images are left for training: three batches an epoch.
  await expect(page.getByRole('textbox', { name: 'Epochs', exact: true })).toHaveValue('30');
  await expect(button(page, 'Start training')).toBeEnabled();
});
