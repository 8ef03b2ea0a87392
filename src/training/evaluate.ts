import { TabtrainError } from '../common/errors';
import type { JobOptions } from '../common/progress';
import type { BatchOptions, DataModule } from '../data/modules/data-module';
import type { Problem, Sample, SplitName } from '../data/dataset';
import type { Batch } from '../data/loading/batch';
import { compileStep, throttle } from '../gpu';
import type { MetricResults, Stage } from '../metrics';
import type { TaskModule } from '../tasks/task-module';
import type { TaskConfig } from '../tasks/task-schema';
import { PASS_HOOKS, type Hooks } from './hooks';
import { meansOf, RunningSums } from './running-sums';
import { addOutput, outputOf, resultsOf, unpackable, type Tally } from './step-output';

export interface PassOptions extends JobOptions {
  batchSize?: number;
  /** The most batches to take. */
  limit?: number;
  /** Awaited before each batch. It may pause the pass, or end it by throwing. */
  checkIn?: () => Promise<void>;
  onProblem?: (problem: Problem) => void;
  /** Only these images of the split. */
  samples?: readonly Sample[];
  draft?: BatchOptions['draft'];
  hooks?: Hooks;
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
  const { batchSize = data.batchSize, limit = Infinity, signal, onProgress, onProblem, samples, draft } = options;
  const total = Math.min((samples ?? data.samples(split)).length, limit * batchSize);
  if (total === 0) throw new TabtrainError('empty-split', `The data has no ${SPLIT_WORDS[split]} images.`);
  const { preprocessing } = model;
  let done = 0;
  onProgress?.({ label, done, total });
  const batchOptions = { preprocessing, batchSize, augment: false, signal, onProblem, samples, draft };
  for await (const batch of data.batches(split, batchOptions)) {
    try {
      await options.checkIn?.();
      signal?.throwIfAborted();
      model.eval();
      if (done === 0) await compileStep(() => model.call(batch.images), { batchSize, signal, onProgress });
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
    const tally = { stage, sums, metrics };
    await fill(tally);
    const [totals, { scalars, details }] = await Promise.all([sums.read(), resultsOf(tally)]);
    return { scalars: { ...meansOf(totals, stage), ...scalars }, details };
  } finally {
    sums.dispose();
    metrics.reset(stage);
  }
}

export async function evaluateSplit(
  model: TaskModule & { testStep?: TaskModule['validationStep'] },
  data: DataModule,
  options: PassOptions & { split: 'val' | 'test' },
): Promise<MetricResults> {
  const { split, hooks } = options;
  const label = split === 'val' ? 'Validating' : 'Testing';
  const step = split === 'test' && model.testStep ? 'testStep' : 'validationStep';
  await hooks?.call(model, PASS_HOOKS[split].before);
  const { scalars, details } = await measure(model, split, async (tally) => {
    for await (const batch of plainBatches(model, data, { ...options, label })) {
      const output = outputOf(model, step, await model[step]!(unpackable(batch), batch.index), { needsLoss: false });
      addOutput(tally, output, { targets: batch.targets, count: batch.samples.length });
    }
  });
  return { scalars: (await hooks?.call(model, PASS_HOOKS[split].after, scalars)) ?? scalars, details };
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
