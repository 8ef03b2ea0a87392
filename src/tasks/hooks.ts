import type * as tf from '@tensorflow/tfjs';
import type { StageScheduler } from './stage';
import type { MetricValues } from './step';
import type { TaskConfig } from './task-schema';

/** The hooks of Lightning that a model or a callback may define, in the order of a run. All are awaited. */
export const HOOK_NAMES = [
  'onTrainStart',
  'onTrainEpochStart',
  'onValidationStart',
  'onValidationEpochStart',
  'onValidationEpochEnd',
  'onValidationEnd',
  'onTrainEpochEnd',
  'onTrainEnd',
  'onTestStart',
  'onTestEpochStart',
  'onTestEpochEnd',
  'onTestEnd',
] as const;

export type HookName = (typeof HOOK_NAMES)[number];

/** A model's hooks get the latest metrics. What the hooks of an epoch's end `log` joins them. */
export type ModelHooks = Partial<Record<HookName | 'onFitStart' | 'onFitEnd', (metrics: MetricValues) => unknown>>;

type Options = 'lr' | 'backboneLr' | 'optimizerKwargs' | 'weightDecay' | 'noDecayOnNormsAndBiases' | 'schedulerKwargs';

/** What `configureOptimizers` gives: options that replace the config's. */
export interface OptimizerSetup extends Partial<Pick<TaskConfig, Options>> {
  /** A name, or one of `tf.train`, whose settings the fused optimizer takes over. */
  optimizer?: string | tf.Optimizer;
  /** A name, or what `createScheduler` gave. */
  scheduler?: string | null | StageScheduler;
  /** Lightning's name for `scheduler`. */
  lrScheduler?: OptimizerSetup['scheduler'];
}
