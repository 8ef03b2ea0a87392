import * as tf from '@tensorflow/tfjs';
import type { Batch } from '../data/loading/batch';
import type { MetricManager, Stage } from '../metrics';
import type { StepOutput } from '../tasks/step';
import type { RunningSums } from './running-sums';

/** The tensors in a step's output that the step made. */
export function tensorsOf({ loss, predictions, targets, logs = {} }: StepOutput, batchTargets: unknown): tf.Tensor[] {
  const parts = [loss, predictions, targets, Object.values(logs)].flat();
  return parts.filter((part): part is tf.Tensor => part instanceof tf.Tensor && part !== batchTargets);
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
  output: StepOutput,
  { targets, count }: Pick<Batch, 'targets'> & { count: number },
): void {
  try {
    sums.add({ ...output.logs, loss: output.loss }, count);
    if (output.predictions !== undefined) metrics?.update(stage, output.predictions, output.targets ?? targets);
  } finally {
    tf.dispose(tensorsOf(output, targets));
  }
}
