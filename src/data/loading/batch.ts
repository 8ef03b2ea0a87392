import * as tf from '@tensorflow/tfjs';
import type { DatasetTask, Sample } from '../dataset';
import type { LabelledBox } from '../transforms/transform';

/** Images on the device, with what a model should say about them. Call `dispose()` when done with it. */
export interface Batch<Targets = unknown> {
  /** The task of the data module that served it. A batch that is made by hand needs none. */
  task?: DatasetTask;
  /** Normalised, `[N, size, size, 3]`. */
  images: tf.Tensor4D;
  /** A tensor or an array with a row for each image, or an object of those. */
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

/** A batch that owns its images and every tensor in its targets. */
export function createBatch<Targets>(fields: Omit<Batch<Targets>, 'dispose'>): Batch<Targets> {
  return { ...fields, dispose: () => tf.dispose([fields.images, fields.targets as tf.TensorContainer]) };
}

/** Rows `start` to `end` of each tensor and array. The tensors that this makes are added to `made`. */
function rowsOf<Value>(value: Value, start: number, end: number, made: tf.Tensor[]): Value {
  if (value instanceof tf.Tensor) {
    if (value.rank === 0) return value;
    made.push(tf.slice(value, start, end - start));
    return made.at(-1) as Value;
  }
  if (Array.isArray(value) || ArrayBuffer.isView(value)) return (value as unknown[]).slice(start, end) as Value;
  if (typeof value !== 'object' || value === null) return value;
  const entries = Object.entries(value).map(([key, field]) => [key, rowsOf(field, start, end, made)]);
  return Object.assign(Object.create(Object.getPrototypeOf(value)), Object.fromEntries(entries));
}

/**
 * Cuts a batch into the fewest near-equal parts of at most `maxSize` images. A part holds one image only if
 * `maxSize` is 1, since batch norm needs two; so with a `maxSize` of 2, one part may hold three. Dispose of each part.
 */
export function splitBatch<Targets>(batch: Batch<Targets>, maxSize: number): Batch<Targets>[] {
  const { task, images, targets, samples, index } = batch;
  const fewest = Math.ceil(samples.length / maxSize);
  const count = maxSize > 1 ? Math.max(1, Math.min(fewest, Math.floor(samples.length / 2))) : samples.length;
  return Array.from({ length: count }, (_, part) => {
    const [start, end] = [part, part + 1].map((edge) => Math.ceil((edge * samples.length) / count));
    const made: tf.Tensor[] = [];
    return { task, index, ...rowsOf({ images, targets, samples }, start, end, made), dispose: () => tf.dispose(made) };
  });
}
