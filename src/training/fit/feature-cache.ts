import * as tf from '@tensorflow/tfjs';
import type { Sample } from '../../data/dataset';
import { plainBatches } from '../evaluate';
import type { Session } from './session';

/** A split's pooled features in ordinary memory, one row an image. */
export interface FeatureCache {
  samples: Sample[];
  width: number;
  values: Float32Array;
}

/** Runs the backbone over a split once. Past `maxRows` images it keeps evenly spaced ones, and so the classes' shares. */
export async function cacheFeatures(
  session: Session,
  { split, maxRows = Infinity }: { split: 'train' | 'val'; maxRows?: number },
): Promise<FeatureCache> {
  const { model, data } = session;
  const width = model.backbone.numFeatures;
  const total = data.samples(split).length;
  const share = Math.min(1, maxRows / total);
  const values = new Float32Array(Math.min(total, maxRows) * width);
  const kept: Sample[] = [];
  let seen = 0;
  const store = (rows: Float32Array, samples: readonly Sample[]): void =>
    samples.forEach((sample, row) => {
      if (Math.floor(++seen * share) <= kept.length) return;
      values.set(rows.subarray(row * width, (row + 1) * width), kept.length * width);
      kept.push(sample);
    });

  const label = split === 'train' ? 'Computing features' : 'Computing validation features';
  // Each batch is stored while the next one runs.
  let storing: Promise<void> = Promise.resolve();
  for await (const { images, samples } of plainBatches(model, data, {
    ...session.passOptions('features'),
    split,
    label,
  })) {
    const features = model.backbone.call(images);
    const reading = features.data<'float32'>().finally(() => features.dispose());
    const previous = storing;
    storing = Promise.all([reading, previous]).then(([rows]) => store(rows, samples));
    storing.catch(() => undefined);
    await previous;
  }
  await storing;
  return { samples: kept, width, values: values.subarray(0, kept.length * width) };
}

/** Some rows of a cache as tensors, with their one-hot or multi-hot targets. */
export function featureBatch(
  { samples, width, values }: FeatureCache,
  rows: readonly number[],
  classCount: number,
): { features: tf.Tensor2D; targets: tf.Tensor2D } {
  const features = new Float32Array(rows.length * width);
  const targets = new Float32Array(rows.length * classCount);
  rows.forEach((row, place) => {
    features.set(values.subarray(row * width, (row + 1) * width), place * width);
    for (const label of samples[row].labels) targets[place * classCount + label] = 1;
  });
  return {
    features: tf.tensor2d(features, [rows.length, width]),
    targets: tf.tensor2d(targets, [rows.length, classCount]),
  };
}
