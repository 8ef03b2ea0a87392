import * as tf from '@tensorflow/tfjs';
import { expect, it, vi } from 'vitest';
import { pattern } from '../images/testing/images';
import { createBatch, splitBatch } from '../loading/batch';
import { datasetOf, sampleOf } from '../loading/testing/datasets';
import { recordTraining } from '../training-record';
import { createPreprocessing } from '../transforms/preprocessing';
import { dataSchema } from './data-config';
import { DataModule } from './data-module';

class SizeData extends DataModule<any> {
  readonly task = 'classification';
  readonly imageSize = 4;
  readonly batchSize = 4;

  constructor(options = {}) {
    const samples = Array.from({ length: 8 }, (_, at) => sampleOf(`${at}.tif`, pattern(4 + at, 4), { labels: [0] }));
    super('SizeData', dataSchema, { source: datasetOf('classification', samples, []), ...options });
  }

  preprocessingFor = () => createPreprocessing(this.imageSize);

  protected createBatch({ images, samples, index }) {
    const widths = samples.map(({ width }) => width);
    const targets = { widths: tf.tensor1d(widths), each: widths.map((width) => tf.scalar(width)), unit: 'px' };
    return createBatch({ images, targets, samples, index });
  }
}

it("serves, tags, cuts and frees a user's own targets", async () => {
  const before = tf.memory().numTensors;
  for await (const batch of new SizeData({ valSplit: 0 }).batches('train', { augment: false, startBatch: 1 })) {
    const parts = splitBatch(batch, 2);
    const { task, targets } = parts[1];
    expect([task, await targets.widths.array(), targets.each.length, targets.unit]).toEqual([
      'classification',
      [10, 11],
      2,
      'px',
    ]);
    for (const part of parts) part.dispose();
    expect(await batch.targets.each[3].array()).toBe(11);
    batch.dispose();
  }
  expect(tf.memory().numTensors).toBe(before);
  expect.assertions(3);
});

it("keeps to a run's split in later calls of setup", async () => {
  const [run, later] = [1, 2].map((splitSeed) => new SizeData({ valSplit: 0.5, splitSeed }));
  const heldOut = async (data, options?) => (
    await data.setup(options),
    data.samples('val').map(({ file }) => file.path)
  );
  const expected = await heldOut(run);
  expect(await heldOut(later)).not.toEqual(expected);
  expect(await heldOut(later, { splitOf: recordTraining(run.dataset) })).toEqual(expected);
  expect(await heldOut(later, { classes: ['b', 'a'] })).toEqual(expected);
});

it('times a few images for an estimate, and only once', async () => {
  const data = new SizeData({ valSplit: 0 });
  await data.setup();
  const reads = data.samples('train').map(({ file }) => vi.spyOn(file, 'read'));
  const seconds = await data.decodingSeconds('train');
  expect([seconds > 0, await data.decodingSeconds('train'), await data.decodingSeconds('val')]).toEqual([
    true,
    seconds,
    0,
  ]);
  expect(reads.flatMap(({ mock }) => mock.calls)).toHaveLength(4);
});
