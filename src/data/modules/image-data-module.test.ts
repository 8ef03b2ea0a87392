import * as tf from '@tensorflow/tfjs';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import { initDevice } from '../../gpu';
import { ImageDataModule } from './image-data-module';
import { differences, paint, pattern } from '../images/testing/images';
import { splitBatch } from '../loading/batch';
import { preprocessImages } from '../loading/preprocess';
import { collect, datasetOf, sampleOf } from '../loading/testing/datasets';
import { blobFile } from '../sources/source-file';
import { AUGMENTATION_PRESETS } from '../transforms/transform';

const PLAIN = { mean: [0, 0, 0], std: [1, 1, 1] };

const samplesOf = (count, labelOf = (index) => index % 3) =>
  Array.from({ length: count }, (_, index) =>
    sampleOf(`${index}.tif`, pattern(14 + (index % 20), 20), { labels: [labelOf(index)] }),
  );
const moduleOf = (samples, options = {}) =>
  new ImageDataModule({ source: datasetOf('classification', samples), imageSize: 8, batchSize: 4, ...options });
const pathsOf = (batches) => batches.flatMap(({ paths }) => paths);
const valuesOf = (batches) => batches.flatMap(({ images }) => [...images]);

beforeAll(() => initDevice());

describe('training batches', () => {
  it('hold each image once with its class, in a new order each epoch', async () => {
    const data = moduleOf(samplesOf(10));
    const tensors = tf.memory().numTensors;
    const first = await collect(data.batches('train'));
    expect(first.map(({ shape }) => shape)).toEqual([4, 4, 2].map((count) => [count, 8, 8, 3]));
    expect(new Set(pathsOf(first)).size).toBe(10);
    expect(first.flatMap(({ targets }) => targets.map((row) => row.indexOf(1)))).toEqual(
      pathsOf(first).map((path) => parseInt(path) % 3),
    );
    expect(pathsOf(await collect(data.batches('train', { epoch: 1 })))).not.toEqual(pathsOf(first));
    expect(tf.memory().numTensors).toBe(tensors);
  });

  it.each(AUGMENTATION_PRESETS)(
    'resume exactly with the preset %s, whatever the cache holds',
    async (augmentationPreset) => {
      const options = { augmentationPreset, mixupAlpha: 0.5, cutmixAlpha: 1 };
      const whole = await collect(moduleOf(samplesOf(12), options).batches('train', { seed: 3, epoch: 2 }));
      const resumed = moduleOf(samplesOf(12), { ...options, cacheMegabytes: 0 });
      expect(await collect(resumed.batches('train', { seed: 3, epoch: 2, startBatch: 1 }))).toEqual(whole.slice(1));
      expect(valuesOf(whole).every(Number.isFinite)).toBe(true);
    },
  );

  it('show the same images at any batch size', async () => {
    const data = moduleOf(samplesOf(12), { augmentationPreset: 'strong' });
    expect(valuesOf(await collect(data.batches('train', { batchSize: 2 })))).toEqual(
      valuesOf(await collect(data.batches('train'))),
    );
  });

  it('never hold a lone image, whole or split', async () => {
    const data = moduleOf(samplesOf(6), { batchSize: 5 });
    const sizes = [];
    for await (const batch of data.batches('train')) {
      const parts = splitBatch(batch, 2);
      sizes.push(parts.map(({ images, targets, samples }) => [images.shape[0], targets.shape[0], samples.length]));
      expect(parts.flatMap(({ images }) => images.arraySync())).toEqual(batch.images.arraySync());
      for (const done of [batch, ...parts]) done.dispose();
    }
    expect(sizes).toEqual([
      [
        [3, 3, 3],
        [2, 2, 2],
      ],
      [[2, 2, 2]],
    ]);
  });

  it('even out the classes with balanced sampling', async () => {
    const data = moduleOf(
      samplesOf(200, (index) => Number(index < 10)),
      { balancedSampling: true, batchSize: 200 },
    );
    const [{ targets }] = await collect(data.batches('train'));
    expect(Math.abs(targets.filter((row) => row[1] === 1).length - 100)).toBeLessThan(20);
  });

  it.each(['mixupAlpha', 'cutmixAlpha'])('weigh the targets by what %s shows', async (option) => {
    const primaries = [0, 1, 2].map((label) =>
      sampleOf(
        `${label}`,
        paint(9, 9, () => [0, 1, 2].map((channel) => 255 * Number(channel === label))),
        { labels: [label] },
      ),
    );
    const data = moduleOf(primaries, PLAIN);
    const weights = [];
    for (let seed = 0; seed < 5; seed++) {
      for await (const { images, targets, dispose } of data.batches('train', { seed, [option]: 1 })) {
        weights.push(...targets.dataSync());
        expect(
          differences(
            tf.tidy(() => images.mean([1, 2]).dataSync()),
            targets.dataSync(),
          ).largest,
        ).toBeLessThan(1e-5);
        dispose();
      }
    }
    expect(weights.some((weight) => weight > 0.1 && weight < 0.9)).toBe(true);
  });
});

describe('validation batches', () => {
  it('are never augmented, and equal what predict sees', async () => {
    const samples = samplesOf(5);
    const data = moduleOf(samples, { augmentationPreset: 'strong', mixupAlpha: 1 });
    const { images, sizes } = await preprocessImages(
      samples.map(({ file }) => file),
      data.preprocessingFor(),
    );
    const expected = [...images.dataSync()];
    expect(sizes[4]).toEqual({ width: 18, height: 20 });
    expect(valuesOf(await collect(data.batches('val', { seed: 5, epoch: 7, mixupAlpha: 1 })))).toEqual(expected);
    expect(valuesOf(await collect(data.batches('train', { augment: false })))).toEqual(expected);
    expect(valuesOf(await collect(data.batches('val', { flip: true })))).toEqual([...tf.reverse(images, 2).dataSync()]);
  });

  it('are held out of the training images when there are none', async () => {
    const data = new ImageDataModule({ source: datasetOf('classification', samplesOf(30), []), valSplit: 0.2 });
    await data.setup();
    expect([data.samples('train').length, data.samples('val').length]).toEqual([25, 5]);
  });
});

describe('bad files', () => {
  it('are replaced in training, left out of validation and reported once', async () => {
    const samples = samplesOf(8);
    samples[2].file = blobFile('2.tif', new Blob(['not an image']));
    samples[5].file = { ...samples[5].file, read: () => Promise.reject(new Error('The file is gone')) };
    const data = moduleOf(samples);
    const onProblem = vi.fn();
    const train = pathsOf(await collect(data.batches('train', { onProblem })));
    const val = pathsOf(await collect(data.batches('val', { onProblem })));
    expect(val).toEqual([0, 1, 3, 4, 6, 7].map((index) => `${index}.tif`));
    expect([train.length, new Set(train)]).toEqual([8, new Set(val)]);
    expect(onProblem).toHaveBeenCalledTimes(2);
    expect(data.problems.map(({ message }) => message)).toContain(
      '5.tif cannot be read: The file is gone. It was skipped.',
    );
  });

  it.each(['train', 'val'])('end a pass over %s only when nothing else is left', async (split) => {
    const samples = samplesOf(3).map((sample) => ({ ...sample, file: blobFile(sample.file.path, new Blob([])) }));
    await expect(collect(moduleOf(samples).batches(split))).rejects.toMatchObject({ code: 'no-readable-images' });
  });
});

describe('reading', () => {
  function counted(samples) {
    const spies = samples.map(({ file }) => vi.spyOn(file, 'read'));
    return () => spies.reduce((sum, spy) => sum + spy.mock.calls.length, 0);
  }

  it('keeps as many images as the cache holds', async () => {
    const samples = samplesOf(10);
    const reads = counted(samples);
    const data = moduleOf(samples, { augmentationPreset: 'none', cacheMegabytes: (6 * 8 * 8 * 4) / 2 ** 20 });
    for (const epoch of [0, 1, 2]) await collect(data.batches('train', { epoch }));
    expect(reads()).toBe(10 + 4 + 4);
  });

  it('runs a bounded way ahead, and stops when aborted', async () => {
    const samples = samplesOf(200);
    const reads = counted(samples);
    const controller = new AbortController();
    const batches = moduleOf(samples).batches('train', { signal: controller.signal });
    (await batches.next()).value.dispose();
    await vi.waitFor(() => expect(reads()).toBe(68), 20_000);
    controller.abort();
    await expect(batches.next()).rejects.toMatchObject({ name: 'AbortError' });
    expect(reads()).toBe(68);
  });
});

describe('transforms', () => {
  it('run built-in ones and then a function, on values from 0 to 1', async () => {
    const samples = samplesOf(1);
    const trainTransforms = [{ name: 'verticalFlip', p: 1 }, (image) => tf.sub(1, image)];
    const half = { mean: [0.5, 0.5, 0.5], std: [0.25, 0.25, 0.25], batchSize: 1 };
    const data = moduleOf(samples, { trainTransforms, ...half });
    const { images } = await preprocessImages(samples[0].file, data.preprocessingFor());
    const [batch] = await collect(data.batches('train'));
    expect(differences(batch.images, tf.neg(tf.reverse(images, 1)).dataSync()).largest).toBeLessThan(1e-5);
    expect(data.config.trainTransforms).toEqual([trainTransforms[0]]);
  });

  it('are previewed as pixels', async () => {
    const sample = sampleOf(
      'a',
      paint(9, 9, () => [10, 120, 250]),
      { labels: [0] },
    );
    const { pixels } = await moduleOf([sample], { trainTransforms: (image) => image.reverse(2) }).preview(sample);
    expect([pixels.width, ...pixels.data.slice(0, 4)]).toEqual([8, 250, 120, 10, 255]);
  });

  it('give clear errors', async () => {
    const run = (trainTransforms) => collect(moduleOf(samplesOf(2), { trainTransforms }).batches('train'));
    await expect(run((image) => image.mean(2))).rejects.toThrow('shape [8,8,3], but received one of shape [8,8]');
    await expect(run((image) => image.nope())).rejects.toThrow(/Your transform failed on \d.tif/);
    expect(() => run([(image) => image, { name: 'grayscale' }])).toThrow(/functions must come after/);
    expect(() => run([{ name: 'flop' }])).toThrow(/trainTransforms.0/);
    expect(() => moduleOf([], { imagesize: 3 })).toThrow('Did you mean "imageSize"?');
    expect(moduleOf([], { augmentationPreset: 'RandAugment' }).config.augmentationPreset).toBe('randaugment');
  });
});
