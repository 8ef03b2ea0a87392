import { z } from 'zod';
import { loggerConfigSchema } from '../loggers';

const count = z.int().positive();
const mode = z.enum(['min', 'max']);

/** JavaScript cannot tell Lightning's 1 from its 1.0, and takes it for the whole. */
const shareOrBatches = z
  .number()
  .nonnegative()
  .refine((value) => value <= 1 || Number.isInteger(value), 'Expected a fraction up to 1 or a number of batches');
const batches = z.strictObject({ batches: count });
const limit = z.union([shareOrBatches.positive(), batches]).optional();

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
  /** Ends the run after this many optimizer steps on images, if `maxEpochs` has not. The schedule is laid over them. */
  maxSteps: count.optional(),
  accelerator: z.enum(['auto', 'webgpu', 'webgl', 'cpu']).default('auto'),
  precision: z.union([z.literal(32), z.literal('16-mixed')]).default(32),
  logger: z.array(loggerConfigSchema).optional(),
  /** About how often loggers get the training loss and the learning rate. Zero logs validations only. */
  logEveryNSteps: z.int().nonnegative().default(50),
  /** Defaults to the task's main metric, such as `val/accuracy`, and to `val/loss` where that is not measured. */
  checkpointMonitor: z.string().optional(),
  /** Defaults to the metric's own direction. */
  checkpointMode: mode.optional(),
  /** The largest global L2 norm of the gradients. Zero turns clipping off. */
  gradientClipVal: z.number().nonnegative().optional(),
  accumulateGradBatches: count.default(1),
  /** Up to 1, a fraction of an epoch; above 1, a number of batches. */
  valCheckInterval: shareOrBatches.positive().default(1),
  /** These four cut a pass short: up to 1, to a fraction of its batches; above 1, to a number of them. */
  limitTrainBatches: limit,
  /** Zero turns validation off. */
  limitValBatches: z.union([shareOrBatches, batches]).optional(),
  limitTestBatches: limit,
  limitPredictBatches: limit,
  earlyStopping: earlyStoppingSchema.optional(),
  /** Validates and keeps an exponential moving average of the weights, with this decay. Zero turns a task's own off. */
  emaDecay: z.number().min(0).lt(1).optional(),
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

/** The option that limits each kind of pass. */
export const LIMIT_OPTIONS = {
  train: 'limitTrainBatches',
  val: 'limitValBatches',
  test: 'limitTestBatches',
  predict: 'limitPredictBatches',
} as const;

/** The most batches to take in a pass over `total` of them. Infinity when nothing limits them. */
export function batchLimitOf(config: TrainerConfig, pass: keyof typeof LIMIT_OPTIONS, total: number): number {
  const given = config[LIMIT_OPTIONS[pass]] ?? 1;
  if (typeof given === 'object') return given.batches;
  if (given === 1) return Infinity;
  return Number.isInteger(given) ? given : Math.max(1, Math.floor(given * total));
}
