import { TabtrainError } from '../common/errors';
import type { JobOptions } from '../common/progress';
import type { DataModule } from '../data/modules/data-module';
import type { Problem, Sample, SplitName } from '../data/dataset';
import type { Batch } from '../data/loading/batch';
import { rehearse, throttle } from '../gpu';
import type { MetricResults, Stage } from '../metrics';
import type { TaskModule } from '../tasks/task-module';
import type { TaskConfig } from '../tasks/task-schema';
import { meansOf, RunningSums } from './running-sums';
import { addOutput, type Tally } from './step-output';

export interface PassOptions extends JobOptions {
  batchSize?: number;
  /** The most batches to take. */
  limit?: number;
  /** Awaited before each batch. It may pause the pass, or end it by throwing. */
  checkIn?: () => Promise<void>;
  onProblem?: (problem: Problem) => void;
}

export interface SamplePrediction<Prediction> {
  sample: Sample;
  prediction: Prediction;
}

const SPLIT_WORDS = { train: 'training', val: 'validation', test: 'test' };

/** A split's batches without augmentation, with the model in evaluation mode and compiled. Each is freed after use. */
export async function* plainBatches(
  model: TaskModule,
  data: DataModule,
  { split, label, ...options }: PassOptions & { split: SplitName; label: string },
): AsyncGenerator<Batch> {
  const { batchSize = data.batchSize, limit = Infinity, signal, onProgress, onProblem } = options;
  const total = Math.min(data.samples(split).length, limit * batchSize);
  if (total === 0) throw new TabtrainError('empty-split', `The data has no ${SPLIT_WORDS[split]} images.`);
  const { preprocessing } = model;
  let done = 0;
  onProgress?.({ label, done, total });
  for await (const batch of data.batches(split, { preprocessing, batchSize, augment: false, signal, onProblem })) {
    try {
      await options.checkIn?.();
      signal?.throwIfAborted();
      model.eval();
      if (done === 0) await rehearse(() => model.call(batch.images), { batchSize, signal, onProgress });
      yield batch;
    } finally {
      batch.dispose();
    }
    await throttle();
    done += batch.samples.length;
    onProgress?.({ label, done, total });
    if (batch.index + 1 >= limit) return;
  }
}

/** The loss and metrics of whatever `fill` adds to a fresh tally. */
export async function measure(
  { metrics }: TaskModule,
  stage: Stage,
  fill: (tally: Tally) => Promise<void>,
): Promise<MetricResults> {
  const sums = new RunningSums();
  metrics.reset(stage);
  try {
    await fill({ stage, sums, metrics });
    const [totals, { scalars, details }] = await Promise.all([sums.read(), metrics.compute(stage)]);
    return { scalars: { ...meansOf(totals, stage), ...scalars }, details };
  } finally {
    sums.dispose();
    metrics.reset(stage);
  }
}

export function evaluateSplit(
  model: TaskModule,
  data: DataModule,
  options: PassOptions & { split: 'val' | 'test' },
): Promise<MetricResults> {
  const label = options.split === 'val' ? 'Validating' : 'Testing';
  return measure(model, options.split, async (tally) => {
    for await (const batch of plainBatches(model, data, { ...options, label })) {
      const output = await model.validationStep(batch, batch.index);
      addOutput(tally, output, { targets: batch.targets, count: batch.samples.length });
    }
  });
}

export async function predictSplit<Prediction>(
  model: TaskModule<TaskConfig, unknown, Prediction>,
  data: DataModule,
  options: PassOptions & { split: SplitName },
): Promise<SamplePrediction<Prediction>[]> {
  const results: SamplePrediction<Prediction>[] = [];
  for await (const { images, samples } of plainBatches(model, data, { ...options, label: 'Predicting' })) {
    const predictions = await model.predictBatch(images, samples);
    results.push(...samples.map((sample, row) => ({ sample, prediction: predictions[row] })));
  }
  return results;
}
