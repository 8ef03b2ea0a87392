import { readFileSync } from 'node:fs';
import path from 'node:path';
import { strFromU8, unzipSync } from 'fflate';
import { COLOURS, writeCocoDataset, writeFile, writeImage } from './helpers/datasets';
import { addClass, continueProject, killTab, nextBatch, tileOf, tilesInView, waitForSaving } from './helpers/labelling';
import {
  button,
  downloadWith,
  drop,
  expect,
  expectAccessible,
  goTo,
  heading,
  openStudio,
  test,
  trainTinyModel,
  useTinyBackbone,
} from './helpers/studio';

const CLASSES = Object.keys(COLOURS);
const truthOf = (file: string) => CLASSES[Number(/(\d+)\.bmp/.exec(file)![1]) % 3];

function writePhotos(count: number) {
  for (let index = 0; index < count; index++) writeImage(CLASSES[index % 3], `photos/${index}.bmp`, 0.82);
  return test.info().outputPath('photos');
}

async function exportDataset(page, format: string) {
  await button(page, 'Export the dataset').click();
  const [download] = await Promise.all([
    page.waitForEvent('download'),
    page.getByRole('menuitem', { name: format }).click(),
  ]);
  return unzipSync(readFileSync(await download.path()));
}

test('from unlabelled photos to a classifier, through a reload and a killed tab', async ({ page, context }) => {
  const photo = (index) => tileOf(page, `photos/${index}.bmp`);
  const labelled = (count) => page.getByText(`${count} of 24 images labelled`);
  await page.setViewportSize({ width: 1440, height: 1600 });
  await openStudio(page);
  await useTinyBackbone(page);
  await drop(page, writePhotos(24));
  await expectAccessible(page);
  await button(page, /^Sort them into classes/).click();

  await test.step('similar images are grouped before any label', async () => {
    await button(page, 'Select Group 1').click();
    const group = await page
      .getByRole('checkbox', { checked: true })
      .evaluateAll((tiles) => tiles.map((tile) => tile.dataset.path));
    // A third would be chance.
    const shares = CLASSES.map((name) => group.filter((file) => truthOf(file) === name).length / group.length);
    expect(Math.max(...shares)).toBeGreaterThan(0.6);
    await page.keyboard.press('Escape');
  });

  await test.step('number keys, dragging, undo and redo', async () => {
    for (const name of CLASSES) await addClass(page, name);
    for (const index of [0, 3]) await photo(index).click();
    await page.keyboard.press('1');
    await photo(1).dragTo(button(page, /^green/));
    await photo(2).hover();
    await page.keyboard.press('3');
    await expect(labelled(4)).toBeVisible();
    await page.keyboard.press('Control+z');
    await expect(photo(2)).toContainText('Unlabelled');
    await button(page, 'Redo').click();
    await expect(photo(2)).toContainText('blue');
  });

  await test.step('suggestions are no labels until they are accepted', async () => {
    await button(page, 'Suggest labels').click();
    await nextBatch(page);
    await expect(page.locator('.label-tile[data-state=suggested]')).toHaveCount(20);
    await expectAccessible(page);
    expect(Object.keys(await exportDataset(page, 'Class folders'))).toHaveLength(4);
    await waitForSaving(page);
    await page.reload();
    await continueProject(page, 'photos');
    await expect(labelled(4)).toBeVisible();
    await nextBatch(page);
    const wrong = (await tilesInView(page)).filter((tile) => tile.label !== truthOf(tile.path));
    // By chance, 13 of the 20 would be.
    expect(wrong.length).toBeLessThan(7);
    for (const tile of wrong) {
      await tileOf(page, tile.path).hover();
      await page.keyboard.press(String(CLASSES.indexOf(truthOf(tile.path)) + 1));
    }
    await button(page, `Accept ${20 - wrong.length} suggestions`).click();
    await expect(labelled(24)).toBeVisible();
  });

  await test.step('a second tab is turned away, and takes over from a killed one', async () => {
    const other = await context.newPage();
    await openStudio(other);
    await continueProject(other, 'photos');
    await expect(other.getByRole('alert')).toContainText('open in another tab');
    await killTab(page);
    page = other;
    await continueProject(page, 'photos');
    await expect(page.getByText('24 images in 3 classes')).toBeVisible();
    await goTo(page, 'Label');
    const files = Object.keys(await exportDataset(page, 'Class folders'));
    expect(files.sort()).toEqual(
      [...Array(24).keys()].map((index) => `train/${CLASSES[index % 3]}/${index}.bmp`).sort(),
    );
  });

  await trainTinyModel(page, { model: { recipe: 'probe' } });
  await goTo(page, 'Export');
  const onnx = unzipSync(readFileSync(await downloadWith(page, 'Download ONNX')));
  expect(JSON.parse(strFromU8(onnx['labels.json']))).toEqual(CLASSES);
  await expect(page.getByRole('navigation', { name: 'Steps' }).locator('li').last()).toHaveAttribute('data-done');
});

/** Where a point of a 64-pixel image lies on the screen. */
async function onCanvas(page, x: number, y: number) {
  const stage = await page.locator('.box-stage').boundingBox();
  const scale = (Math.min(stage.width, stage.height) - 24) / 64;
  return { x: stage.x + stage.width / 2 + (x - 32) * scale, y: stage.y + stage.height / 2 + (y - 32) * scale };
}

async function dragOnCanvas(page, from: number[], to: number[]) {
  const [start, end] = [await onCanvas(page, from[0], from[1]), await onCanvas(page, to[0], to[1])];
  await page.mouse.move(start.x, start.y);
  await page.mouse.down();
  await page.mouse.move(end.x, end.y, { steps: 3 });
  await page.mouse.up();
}

async function touch(page, ...moments: number[][][]) {
  const session = await page.context().newCDPSession(page);
  for (const [index, points] of [...moments, []].entries()) {
    const touchPoints = await Promise.all(points.map(async ([x, y], id) => ({ id, ...(await onCanvas(page, x, y)) })));
    await session.send('Input.dispatchTouchEvent', {
      type: index === 0 ? 'touchStart' : points.length > 0 ? 'touchMove' : 'touchEnd',
      touchPoints,
    });
  }
}

test('from unlabelled photos to a detector, with boxes by mouse, touch and keyboard', async ({ page, context }) => {
  const { images, annotations } = writeCocoDataset({ count: 6 });
  const truth = JSON.parse(readFileSync(annotations, 'utf8')).annotations.map(({ bbox }) => bbox);
  const status = () => page.getByRole('dialog').locator('p[role=status]');
  await openStudio(page);
  await drop(page, images);
  await button(page, /^Draw boxes/).click();
  await button(page, 'Label the next image').click();
  await addClass(page, 'patch');

  await test.step('draw, move, resize and delete', async () => {
    await dragOnCanvas(page, [30, 30], [10, 10]);
    await expect(status()).toContainText('patch at 10, 10, 20 × 20');
    await dragOnCanvas(page, [20, 20], [30, 25]);
    await expect(status()).toContainText('at 20, 15, 20 × 20');
    await dragOnCanvas(page, [40, 35], [50, 45]);
    await expect(status()).toContainText('at 20, 15, 30 × 30');
    for (const key of ['ArrowRight', 'Shift+ArrowDown'])
      for (let press = 0; press < 4; press++) await page.keyboard.press(key);
    await expect(status()).toContainText('at 22, 15, 30 × 32');
    await expectAccessible(page);
    await page.keyboard.press('Delete');
    await expect(status()).toHaveText('0 boxes');
    await touch(page, [[8, 8]], [[16, 16]], [[24, 40]]);
    await expect(status()).toContainText('at 8, 8, 16 × 32');
    await page.keyboard.press('Control+z');
    // Two fingers double the size, so a new box, a quarter of the view, covers half as much.
    await touch(
      page,
      [
        [24, 32],
        [40, 32],
      ],
      [
        [20, 32],
        [44, 32],
      ],
      [
        [16, 32],
        [48, 32],
      ],
    );
    await page.keyboard.press('n');
    await expect(status()).toContainText(/^1 box\. .* 8 × 8$/);
    await page.keyboard.press('Delete');
    await button(page, 'Show the whole image').click();
  });

  for (const [x, y, width, height] of truth.slice(0, 5)) {
    await dragOnCanvas(page, [x, y], [x + width, y + height]);
    await expect(status()).toContainText(`at ${x}, ${y}, ${width} × ${height}`);
    await page.keyboard.press(']');
    await expect(status()).toHaveText('Not labelled yet');
  }
  await waitForSaving(page);
  await page.reload();
  await continueProject(page, 'patches');
  await expect(page.getByText('5 of 6 images labelled')).toBeVisible();
  await trainTinyModel(page, {
    model: {
      class_path: 'autotimm.ObjectDetector',
      fpn_channels: 8,
      head_num_convs: 1,
      score_thresh: 0.001,
      max_detections_per_image: 3,
    },
    data: { image_size: 32 },
  });
  await killTab(page);
  page = await context.newPage();
  await openStudio(page);
  await continueProject(page, 'patches');
  await expect(heading(page, 'Label')).toBeVisible();
  const coco = JSON.parse(strFromU8((await exportDataset(page, 'COCO'))['annotations/instances_train.json']));
  expect(coco.annotations.map(({ bbox }) => bbox.map(Math.round))).toEqual(truth.slice(0, 5));

  await test.step('the detector proposes boxes, and Evaluate corrects them', async () => {
    await button(page, 'Label the next image').click();
    await page.getByRole('slider', { name: 'Lowest score' }).press('Home');
    await expect(status()).toHaveText('Not labelled yet');
    await button(page, /^Accept [123] dashed box/).click();
    await expect(status()).toHaveText(/^[123] box/);
    await button(page, 'Done').click();
    await goTo(page, 'Evaluate');
    await button(page, 'Correct the boxes').first().click();
    await button(page, 'New box').click();
    await expect(status()).toContainText('2 boxes');
    await button(page, 'Done').click();
  });

  await goTo(page, 'Export');
  expect(Object.keys(unzipSync(readFileSync(await downloadWith(page, 'Download ONNX'))))).toContain('model.onnx');
});

test('a dropped video gives frames to label, and one that cannot be played is named', async ({ page }) => {
  await openStudio(page);
  await drop(page, writeFile('broken.mp4', 'not a video'));
  await expect(page.getByRole('alert')).toContainText('broken.mp4 is not a video');
  await drop(page, path.resolve('e2e/fixtures/two-seconds.webm'));
  await button(page, /^Tag them/).click();
  await expect(page.getByText('0 of 4 images labelled')).toBeVisible();
  for (const name of ['a', 'b']) await addClass(page, name);
  for (const key of ['Control+a', '1', '2']) await page.keyboard.press(key);
  await expect(page.locator('.label-caption')).toHaveText(Array(4).fill('a, b'));
});
