import * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../common/errors';
import type { Batch } from '../data/loading/batch';
import type { MetricManager, MetricResults, Stage } from '../metrics';
import type { StepOutput } from '../tasks/step';
import type { TaskModule } from '../tasks/task-module';
import { AS_NAMED, type RunningSums } from './running-sums';

/** A step's output with what it gave to `log`. A step of validation need not have a loss. */
export interface FullOutput extends Partial<Omit<StepOutput, 'logs'>> {
  logs?: Record<string, tf.Scalar | number>;
}

/** Lets a step that was ported from Python unpack its batch as `[x, y]`. */
export function unpackable(batch: Batch): Batch {
  return Object.assign(batch, { [Symbol.iterator]: () => [batch.images, batch.targets].values() });
}

/** Checks what a step returned, and adds what it logged. */
export function outputOf(model: TaskModule, step: string, returned: unknown, { needsLoss = true } = {}): FullOutput {
  const logged = model.stepLog.take();
  const output = (returned instanceof tf.Tensor ? { loss: returned } : (returned ?? {})) as FullOutput;
  const loss: unknown = typeof output === 'object' ? output.loss : output;
  if (loss === undefined ? needsLoss : !(loss instanceof tf.Tensor && loss.rank === 0)) {
    tf.dispose(logged);
    const other = returned instanceof Promise ? 'a promise' : typeof loss;
    const received = loss instanceof tf.Tensor ? `a tensor of shape [${loss.shape}]` : other;
    throw new TabtrainError('bad-step', `Expected ${step} to return a scalar loss, but received ${received}.`);
  }
  const named = Object.fromEntries(logged.map(([name, value]) => [AS_NAMED + name, value]));
  return { ...output, logs: { ...output.logs, ...named } };
}

/** The tensors in a step's output that the step made. */
export function tensorsOf({ loss, predictions, targets, logs }: FullOutput, batchTargets: unknown): tf.Tensor[] {
  const within = (value: unknown): tf.Tensor[] => tf.tensor_util.getTensorsInContainer(value as tf.TensorContainer);
  const borrowed = new Set(within(batchTargets));
  return within([loss, predictions, targets, logs]).filter((tensor) => !borrowed.has(tensor));
}

/** Where the outputs of a stage's steps add up. */
export interface Tally {
  stage: Stage;
  sums: RunningSums;
  metrics?: MetricManager;
}

/** Adds a step's output to the sums and the metrics without waiting for the GPU, and disposes of it. */
export function addOutput(
  { stage, sums, metrics }: Tally,
  output: FullOutput,
  { targets, count }: Pick<Batch, 'targets'> & { count: number },
): void {
  try {
    sums.add({ ...output.logs, ...(output.loss && { loss: output.loss }) }, count);
    if (output.predictions !== undefined) metrics?.update(stage, output.predictions, output.targets ?? targets);
  } finally {
    tf.dispose(tensorsOf(output, targets));
  }
}

/** A stage's metrics. Steps that gave no predictions leave none, rather than zeros. */
export async function resultsOf({ stage, metrics }: Required<Tally>): Promise<MetricResults> {
  return metrics.hasBatches(stage) ? metrics.compute(stage) : { scalars: {}, details: {} };
}
