import * as tf from '@tensorflow/tfjs';
import type { Backbone } from '../../../backbones';
import type { Sample } from '../../../data/dataset';
import type { Orientation } from '../../../data/transforms/presets';
import type { StageContext } from '../../stage';
import { meanWithMirror, reorient } from '../views';

/** Pooled features in ordinary memory, one row an image. */
export interface FeatureCache {
  samples: Sample[];
  width: number;
  values: Float32Array;
  /** The features of flipped or turned images, for the leading rows. */
  views: Map<Orientation, Float32Array>;
}

export interface FeaturePass {
  split: 'train' | 'val';
  /** Default: the whole split. */
  samples?: readonly Sample[];
  views?: readonly Orientation[];
  /** Averages each image's features with its mirror image's, which for a linear head averages the logits. */
  withMirror?: boolean;
}

/** Each view costs a forward pass, and this many images tell whether it keeps the labels. */
const MOST_VIEWED = 600;

/** Runs the backbone over images once, decoding each only once for all its views. */
export async function cacheFeatures(
  backbone: Backbone,
  context: StageContext,
  { split, samples = context.data.samples(split), views = [], withMirror }: FeaturePass,
): Promise<FeatureCache> {
  const width = backbone.numFeatures;
  const rowsOfViews = Math.min(samples.length, MOST_VIEWED);
  const tables = [samples.length, ...views.map(() => rowsOfViews)].map((rows) => new Float32Array(rows * width));
  const kept: Sample[] = [];
  const featuresOf = (images: tf.Tensor): tf.Tensor => backbone.call(images);
  const label = split === 'train' ? 'Computing features' : 'Computing validation features';
  // Each batch is stored while the next one runs.
  let storing: Promise<unknown> = Promise.resolve();
  for await (const batch of context.batches(split, { label, samples, draft: split === 'train' && !context.legacy })) {
    const { images } = batch;
    const start = kept.length * width;
    const outputs = tf.tidy(() => [
      withMirror ? meanWithMirror(images, featuresOf) : featuresOf(images),
      ...(kept.length < rowsOfViews ? views.map((view) => featuresOf(reorient(images, view))) : []),
    ]);
    kept.push(...batch.samples);
    const store = async (output: tf.Tensor, index: number): Promise<void> =>
      tables[index].set((await output.data<'float32'>()).subarray(0, tables[index].length - start), start);
    const previous = storing;
    storing = Promise.all([previous, ...outputs.map(store)]).finally(() => tf.dispose(outputs));
    storing.catch(() => undefined);
    await previous;
  }
  await storing;
  const [values, ...viewed] = tables.map((table) => table.subarray(0, kept.length * width));
  return { samples: kept, width, values, views: new Map(views.map((view, index) => [view, viewed[index]])) };
}

/** Some rows of a cache, with their one-hot or multi-hot targets. `tableOf` may pick a view for a row. */
export function featureBatch(
  { samples, width, values }: FeatureCache,
  rows: readonly number[],
  { classCount, tableOf = () => values }: { classCount: number; tableOf?: (row: number) => Float32Array },
): { features: Float32Array; targets: tf.Tensor2D } {
  const features = new Float32Array(rows.length * width);
  const targets = new Float32Array(rows.length * classCount);
  rows.forEach((row, place) => {
    features.set(tableOf(row).subarray(row * width, (row + 1) * width), place * width);
    for (const label of samples[row].labels) targets[place * classCount + label] = 1;
  });
  return { features, targets: tf.tensor2d(targets, [rows.length, classCount]) };
}
