import { expect, it } from 'vitest';
import { DetectionDataModule } from './detection-data-module';
import { paint } from '../images/testing/images';
import { collect, datasetOf, sampleOf } from '../loading/testing/datasets';
import { AUGMENTATION_PRESETS } from '../transforms/transform';

const box = { x: 40, y: 20, width: 40, height: 24, label: 1, crowd: false, area: 960 };
const scene = paint(128, 64, (x, y) => (x >= 40 && x < 80 && y >= 20 && y < 44 ? [255, 255, 255] : [0, 0, 0]));
const samples = [
  sampleOf('object', scene, { boxes: [box, { ...box, crowd: true }] }),
  sampleOf(
    'negative',
    paint(20, 40, () => [0, 0, 0]),
  ),
];
const moduleOf = (options, train = samples) =>
  new DetectionDataModule({ source: datasetOf('detection', train), imageSize: 32, batchSize: 2, ...options });

it('letterboxes validation images, keeps negatives and drops crowd regions', async () => {
  const [{ images, targets }] = await collect(moduleOf({ mean: [0.5, 0.5, 0.5], std: [0.5, 0.5, 0.5] }).batches('val'));
  const at = (image, x, y) => images[3 * ((image * 32 + y) * 32 + x)];
  expect(targets).toEqual([[{ corners: [10, 5, 20, 11], label: 1 }], []]);
  expect([at(0, 15, 8), at(0, 31, 15), at(0, 31, 16), at(1, 15, 31), at(1, 16, 31)]).toEqual([1, -1, 0, -1, 0]);
});

it.each(AUGMENTATION_PRESETS)('keeps boxes inside the input with the preset %s', async (augmentationPreset) => {
  const batches = await collect(moduleOf({ augmentationPreset }, Array(20).fill(samples[0])).batches('train'));
  const boxes = batches.flatMap(({ targets }) => targets.flat());
  expect(boxes.length).toBeGreaterThan(15);
  for (const {
    corners: [x1, y1, x2, y2],
  } of boxes)
    expect(0 <= x1 && x1 < x2 && x2 <= 32 && 0 <= y1 && y1 < y2 && y2 <= 32).toBe(true);
});

it('trains at each of a few sizes in turn, and validates at one', async () => {
  const data = moduleOf({ imageSize: 64, multiScale: true, augmentationPreset: 'none' }, Array(6).fill(samples[0]));
  const train = await collect(data.batches('train'));
  expect(train.map(({ shape }) => shape[1]).sort()).toEqual([32, 64, 96]);
  for (const { shape, targets } of train) expect(targets[0][0].corners[2]).toBeCloseTo((80 / 128) * shape[1]);
  expect((await collect(data.batches('val'))).map(({ shape }) => shape[1])).toEqual([64, 64, 64]);
});

it('lets a function change the boxes', async () => {
  const trainTransforms = (image, context) => (
    (context.boxes = context.boxes.map((found) => ({ ...found, label: 2 }))),
    image
  );
  const [{ targets }] = await collect(moduleOf({ trainTransforms }).batches('train'));
  expect(targets.flat()).toEqual([{ corners: [10, 5, 20, 11], label: 2 }]);
});

it('refuses a classification dataset', async () => {
  await expect(moduleOf({ source: datasetOf('classification', samples) }).setup()).rejects.toMatchObject({
    code: 'wrong-task',
  });
});

it('refuses evaluation transforms that would move objects away from their boxes', () => {
  expect(() => moduleOf({ evalTransforms: { name: 'horizontalFlip' } })).toThrow(/expected one of colorJitter/);
});
