import * as tf from '@tensorflow/tfjs';
import type { Sample } from '../dataset';
import type { LabelledBox } from '../transforms/transform';

/** Images on the device, with what a model should say about them. Call `dispose()` when done with it. */
export interface Batch<Targets = unknown> {
  /** Normalised, `[N, size, size, 3]`. */
  images: tf.Tensor4D;
  targets: Targets;
  samples: readonly Sample[];
  /** The batch's place in its epoch, from 0. */
  index: number;
  dispose(): void;
}

/** `targets` is float32 `[N, classes]`: one-hot, multi-hot, or blended by mixup and cutmix. */
export type ClassificationBatch = Batch<tf.Tensor2D>;

/** `targets` holds each image's objects in the pixels of `images`, in ordinary memory and without crowd regions. */
export type DetectionBatch = Batch<LabelledBox[][]>;

export function createBatch<Targets>(fields: Omit<Batch<Targets>, 'dispose'>): Batch<Targets> {
  const { images, targets } = fields;
  return { ...fields, dispose: () => tf.dispose(targets instanceof tf.Tensor ? [images, targets] : images) };
}

/**
 * Cuts a batch into the fewest near-equal parts of at most `maxSize` images. A part holds one image only if
 * `maxSize` is 1, since batch norm needs two; so with a `maxSize` of 2, one part may hold three. Dispose of each part.
 */
export function splitBatch<Targets>(batch: Batch<Targets>, maxSize: number): Batch<Targets>[] {
  const total = batch.samples.length;
  const fewest = Math.ceil(total / maxSize);
  const count = maxSize > 1 ? Math.max(1, Math.min(fewest, Math.floor(total / 2))) : total;
  return Array.from({ length: count }, (_, part) => {
    const [start, end] = [part, part + 1].map((edge) => Math.ceil((edge * total) / count));
    const rows = <T>(value: T): T =>
      (value instanceof tf.Tensor ? tf.slice(value, start, end - start) : (value as unknown[]).slice(start, end)) as T;
    const { images, targets, samples, index } = batch;
    return createBatch({ images: rows(images), targets: rows(targets), samples: rows(samples), index });
  });
}
