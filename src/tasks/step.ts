import type * as tf from '@tensorflow/tfjs';

/** Metric values under names such as `val/accuracy`. */
export type MetricValues = Record<string, number>;

/** What a step gives the trainer, which disposes of the tensors in it. */
export interface StepOutput {
  /** The mean over the batch. */
  loss: tf.Scalar;
  /** What the metrics receive. Without it, they are neither updated nor logged. */
  predictions?: unknown;
  /** Defaults to the batch's targets. */
  targets?: unknown;
  /** Further batch means, logged as `<stage>/<name>`. */
  logs?: Record<string, tf.Scalar>;
}
