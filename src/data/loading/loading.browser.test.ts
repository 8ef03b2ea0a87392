import { beforeAll, expect, it, vi } from 'vitest';
import { initDevice, synchronize } from '../../gpu';
import { ImageDataModule } from '../modules/image-data-module';
import { differences, pattern } from '../images/testing/images';
import { createPreprocessing } from '../transforms/preprocessing';
import { preprocessImages } from './preprocess';
import { collect } from './testing/datasets';

function canvasOf({ data, width, height }) {
  const canvas = Object.assign(document.createElement('canvas'), { width, height });
  canvas.getContext('2d').putImageData(new ImageData(data, width, height), 0, 0);
  return canvas;
}

const encode = (canvas, type) => new Promise((resolve) => canvas.toBlob(resolve, type));

beforeAll(() => initDevice({ accelerator: 'webgpu' }));

it('preprocesses every form of an image alike', async () => {
  const pixels = pattern(40, 30);
  const canvas = canvasOf(pixels);
  const blob = await encode(canvas, 'image/png');
  const url = URL.createObjectURL(blob);
  const forms = [
    blob,
    url,
    new URL(url),
    canvas,
    await createImageBitmap(blob),
    new ImageData(pixels.data, 40),
    Object.assign(new Image(), { src: url }),
    new VideoFrame(canvas, { timestamp: 0 }),
  ];
  const { images, sizes } = await preprocessImages(forms, createPreprocessing(16));
  forms.at(-1).close();
  const [first, ...others] = await images.array();
  expect(sizes).toEqual(forms.map(() => ({ width: 40, height: 30 })));
  for (const other of others) expect(differences(other.flat(2), first.flat(2)).largest).toBe(0);
  images.dispose();
});

it('says what is wrong with an input', async () => {
  const attempt = (input) => preprocessImages(input, createPreprocessing(16));
  await expect(attempt(document.createElement('video'))).rejects.toThrow(/no pixels to read yet/);
  await expect(attempt('/test-data/missing.png')).rejects.toThrow(/missing.png could not be fetched.*404/);
  await expect(attempt(new File(['text'], 'notes.jpg'))).rejects.toThrow(/notes.jpg cannot be read/);
  await expect(attempt(null)).rejects.toThrow(/but received null/);
});

it('goes from JPEG files to batches without making or reading a GPU buffer in later epochs', async () => {
  const source = await Promise.all(
    Array.from({ length: 22 }, async (_, index) => ({
      path: `${index % 2 ? 'odd' : 'even'}/${index}.jpg`,
      file: await encode(canvasOf(pattern(20 + 5 * index, 60)), 'image/jpeg'),
    })),
  );
  const data = new ImageDataModule({
    source,
    imageSize: 32,
    batchSize: 8,
    augmentationPreset: 'strong',
    mixupAlpha: 1,
  });
  const [first] = await collect(data.batches('train'));
  expect([data.classes, first.shape]).toEqual([
    ['even', 'odd'],
    [8, 32, 32, 3],
  ]);

  async function runEpoch(epoch) {
    for (const split of ['train', 'val']) for await (const batch of data.batches(split, { epoch })) batch.dispose();
    await synchronize();
  }
  for (const epoch of [1, 2]) await runEpoch(epoch);
  const spies = [vi.spyOn(GPUDevice.prototype, 'createBuffer'), vi.spyOn(GPUBuffer.prototype, 'mapAsync')];
  for (const epoch of [3, 4, 5]) await runEpoch(epoch);
  for (const spy of spies) expect(spy).not.toHaveBeenCalled();
});
