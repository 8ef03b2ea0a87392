import { z } from 'zod';
import type { SplitName } from '../../data/dataset';
import { loggerConfigSchema } from '../loggers';

const count = z.int().positive();
const mode = z.enum(['min', 'max']);

/** JavaScript cannot tell Lightning's 1 from its 1.0, and takes it for the whole. */
const shareOrBatches = z
  .number()
  .nonnegative()
  .refine((value) => value <= 1 || Number.isInteger(value), 'Expected a fraction up to 1 or a number of batches');

const earlyStoppingSchema = z.strictObject({
  /** Defaults to the checkpoint monitor. */
  monitor: z.string().optional(),
  mode: mode.optional(),
  /** Validations without improvement after which the run ends. */
  patience: z.int().nonnegative().default(3),
  minDelta: z.number().nonnegative().default(0),
});

const tunerSchema = z.strictObject({
  autoLr: z.boolean().default(true),
  autoBatchSize: z.boolean().default(true),
  minLr: z.number().positive().default(1e-7),
  maxLr: z.number().positive().default(1),
  /** Steps of the learning-rate sweep. */
  numTraining: z.int().min(10).default(100),
  maxBatchSize: count.default(128),
});

/** The options of `AutoTrainer` that a config file can hold. */
export const trainerSchema = z.strictObject({
  /** Epochs of all stages together. */
  maxEpochs: count.default(10),
  accelerator: z.enum(['auto', 'webgpu', 'webgl', 'cpu']).default('auto'),
  precision: z.union([z.literal(32), z.literal('16-mixed')]).default(32),
  logger: z.array(loggerConfigSchema).optional(),
  /** About how often loggers get the training loss and the rate. Zero logs validations only. */
  logEveryNSteps: z.int().nonnegative().default(50),
  /** Defaults to the task's main metric, such as `val/accuracy`, and to `val/loss` where that is not measured. */
  checkpointMonitor: z.string().optional(),
  /** Defaults to `min` for a loss or an error, and to `max` otherwise. */
  checkpointMode: mode.optional(),
  /** The largest global L2 norm of the gradients. Zero turns clipping off. */
  gradientClipVal: z.number().nonnegative().optional(),
  accumulateGradBatches: count.default(1),
  /** Up to 1, a fraction of an epoch; above 1, a number of batches. */
  valCheckInterval: shareOrBatches.positive().default(1),
  /** These three cut a pass short: up to 1, to a fraction of its batches; above 1, to a number of them. */
  limitTrainBatches: shareOrBatches.positive().optional(),
  /** Zero turns validation off. */
  limitValBatches: shareOrBatches.optional(),
  limitTestBatches: shareOrBatches.positive().optional(),
  earlyStopping: earlyStoppingSchema.optional(),
  /** Validates and keeps an exponential moving average of the weights, with this decay. */
  emaDecay: z.number().gt(0).lt(1).optional(),
  /** Runs one batch (or this many) of each stage and of validation, and stores nothing. */
  fastDevRun: z.union([z.boolean(), z.int().nonnegative()]).default(false),
  /** Defaults to the model's seed. */
  seed: z.int().optional(),
  tunerConfig: z.union([z.boolean(), tunerSchema]).default(false),
  /** How often a run is saved inside an epoch. */
  saveIntervalSeconds: z.number().nonnegative().default(180),
});

export type TrainerConfig = z.output<typeof trainerSchema>;
export type TunerConfig = z.output<typeof tunerSchema>;

/** The tuner's settings with their defaults, or undefined when it is off. */
export function tunerOf({ tunerConfig }: TrainerConfig): TunerConfig | undefined {
  return tunerConfig === true ? tunerSchema.parse({}) : tunerConfig || undefined;
}

/** The most batches to take from a split that has `total`. Infinity when nothing limits them. */
export function batchLimitOf(config: TrainerConfig, split: SplitName, total: number): number {
  const limit = { train: config.limitTrainBatches, val: config.limitValBatches, test: config.limitTestBatches }[split];
  if (config.fastDevRun) return Number(config.fastDevRun);
  if (limit === undefined || limit === 1) return Infinity;
  return limit > 1 || limit === 0 ? limit : Math.max(1, Math.floor(limit * total));
}
