export const STAGES = ['train', 'val', 'test'] as const;
export type Stage = (typeof STAGES)[number];

/**
 * A number is logged under the metric's name, and each number in an object under its own key.
 * Anything else, such as a confusion matrix, is kept as a detail.
 */
export type MetricValue = number | object;

/** A figure accumulated over batches. Implement it for a custom metric. */
export interface Metric<Predictions = unknown, Targets = unknown> {
  /** The keys that `compute` logs when it gives an object, so that a monitor can be checked before training. */
  readonly outputNames?: readonly string[];
  /** Which way the figure improves. Without it a monitor goes by the name: a loss or an error falls. */
  readonly higherIsBetter?: boolean;
  /** Adds a batch without waiting for the GPU. The caller may dispose of the tensors afterwards. */
  update(predictions: Predictions, targets: Targets): void;
  /** The figure for all batches since the last reset. */
  compute(): MetricValue | Promise<MetricValue>;
  reset(): void;
  /** What has been accumulated, as JSON data. A metric without it restarts when a run resumes mid-epoch. */
  saveState?(): unknown;
  loadState?(state: unknown): void;
}

/** What a task knows about its predictions. A metric's own `params` take precedence. */
export interface MetricContext {
  numClasses: number;
  multiLabel?: boolean;
  /** The probability above which a label counts as predicted. */
  threshold?: number;
  /** Whether scores are logits. If unset, a batch with any score outside [0, 1] is taken for logits. */
  fromLogits?: boolean;
}

/** A custom metric's class. It receives the task's context and the config's `params` in one object. */
export type MetricClass = new (options: never) => Metric<never, never>;
