import { z } from 'zod';

const length = z.number().positive();
const rate = z.number().min(0);
const fraction = z.number().min(0).max(1);

const warmup = {
  /** May be fractional. The rate rises linearly, step by step. */
  warmupEpochs: z.number().min(0).optional(),
  warmupSteps: z.int().min(0).optional(),
  /** The first step's share of the rate. */
  warmupStartFactor: fraction.default(0.01),
  /** timm's way to give the first step's rate. */
  warmupLrInit: rate.optional(),
};

const timed = {
  ...warmup,
  /** What lengths and milestones count, and how often the rate moves. */
  interval: z.enum(['epoch', 'step']).optional(),
  // Configs written for PyTorch and Lightning may spell out these defaults. Any other value is an error.
  frequency: z.literal(1).optional(),
  lastEpoch: z.literal(-1).optional(),
  verbose: z.literal(false).optional(),
};

/** Each scheduler's options, under PyTorch's and timm's names, with AutoTimm's defaults. */
export const SCHEDULER_OPTIONS = {
  cosine: z.object({ ...timed, tMax: length.optional(), etaMin: rate.default(0) }),
  cosine_with_restarts: z.object({
    ...timed,
    tInitial: length.optional(),
    cycleMul: z.number().min(1).default(1),
    cycleDecay: fraction.default(1),
    cycleLimit: z.int().positive().optional(),
    etaMin: rate.default(0),
  }),
  timm_cosine: z.object({
    ...timed,
    tInitial: length.optional(),
    cycleMul: length.default(1),
    cycleDecay: rate.default(1),
    cycleLimit: z.int().positive().default(1),
    etaMin: rate.default(0),
    kDecay: length.default(1),
    /** timm's own warm-up, in the units of `tInitial`. */
    warmupT: z.int().min(0).default(0),
    /** Whether the cosine starts after that warm-up, and not beneath it. */
    warmupPrefix: z.boolean().default(false),
    tInEpochs: z.boolean().default(true),
  }),
  step: z.object({ ...timed, stepSize: length.default(30), gamma: length.default(0.1) }),
  multistep: z.object({ ...timed, milestones: z.array(rate).default([30, 60, 90]), gamma: length.default(0.1) }),
  exponential: z.object({ ...timed, gamma: length.default(0.95) }),
  onecycle: z.object({
    ...timed,
    maxLr: length.optional(),
    totalSteps: z.int().positive().optional(),
    epochs: length.optional(),
    stepsPerEpoch: z.int().positive().optional(),
    pctStart: fraction.default(0.3),
    annealStrategy: z.enum(['cos', 'linear']).default('cos'),
    cycleMomentum: z.boolean().default(true),
    baseMomentum: fraction.default(0.85),
    maxMomentum: fraction.default(0.95),
    divFactor: length.default(25),
    finalDivFactor: length.default(1e4),
    threePhase: z.boolean().default(false),
  }),
  plateau: z.object({
    ...timed,
    monitor: z.string().default('val/loss'),
    /** By default the direction in which the metric improves. */
    mode: z.enum(['min', 'max']).optional(),
    factor: z.number().gt(0).lt(1).default(0.1),
    patience: z.int().min(0).default(10),
    threshold: rate.default(1e-4),
    thresholdMode: z.enum(['rel', 'abs']).default('rel'),
    cooldown: z.int().min(0).default(0),
    minLr: rate.default(0),
    eps: rate.default(1e-8),
  }),
  none: z.object(timed),
};

export type SchedulerName = keyof typeof SCHEDULER_OPTIONS;
export type OptionsOf<Name extends SchedulerName> = z.output<(typeof SCHEDULER_OPTIONS)[Name]>;

export const SCHEDULER_NAMES = Object.keys(SCHEDULER_OPTIONS) as SchedulerName[];

/** PyTorch's and timm's class names. */
export const SCHEDULER_ALIASES: Record<string, SchedulerName> = {
  CosineAnnealingLR: 'cosine',
  CosineAnnealing: 'cosine',
  CosineAnnealingWarmRestarts: 'cosine_with_restarts',
  CosineLRScheduler: 'timm_cosine',
  StepLR: 'step',
  MultiStepLR: 'multistep',
  ExponentialLR: 'exponential',
  OneCycleLR: 'onecycle',
  ReduceLROnPlateau: 'plateau',
  ReduceOnPlateau: 'plateau',
  constant: 'none',
};

/** Other libraries' names for an option. */
export const OPTION_ALIASES: Record<string, string> = {
  T_0: 'tInitial',
  T_mult: 'cycleMul',
  lr_min: 'etaMin',
  min_lr: 'etaMin',
  warmup_t: 'warmupEpochs',
  warmup_iters: 'warmupSteps',
  warmup_factor: 'warmupStartFactor',
};
