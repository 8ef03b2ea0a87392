// What a task and the trainer agree on. The task plans stages; the trainer runs each with its own loop over images,
// or hands a `StageContext` to a stage that brings a `run`. So neither imports the other's internals.
import type * as tf from '@tensorflow/tfjs';
import type { Progress } from '../common/progress';
import type { SplitName } from '../data/dataset';
import type { Batch } from '../data/loading/batch';
import type { BatchOptions, DataModule } from '../data/modules/data-module';
import type { Stage as MetricStage } from '../metrics';
import type { Parameter } from '../nn';
import type { MetricValues, StepOutput } from './step';

/** `probe` trains the head on cached features, and `finetune` on images. `start` validates a trained model as it came. */
export type StageName = 'start' | 'probe' | 'finetune' | (string & {});

/** What the trainer is busy with. */
export type Phase =
  | 'data'
  | 'model'
  | 'tuning'
  | 'compiling'
  | 'features'
  | 'training'
  | 'validating'
  | 'testing'
  | 'saving'
  | 'paused'
  | 'recovering';

/** Something the user should know that does not end the run. */
export interface Notice {
  code:
    | 'device-lost'
    | 'out-of-memory'
    | 'storage-full'
    | 'storage-failed'
    | 'early-stopping'
    | 'no-validation'
    | 'bad-image'
    | 'tuner'
    | 'probe-subset'
    | 'recipe'
    | 'new-classes'
    | 'missing-classes'
    | 'kept-start'
    | 'nothing-to-train'
    | 'ignored-option'
    | 'monitor'
    | 'untrained'
    | (string & {});
  message: string;
}

/** Something that a run decided from its data. Later stages and a resumed run reuse it. */
export interface Choice {
  /** Plain JSON. */
  value: unknown;
  /** A sentence for people. */
  summary: string;
}

export type Choices = Readonly<Record<string, Choice>>;

/** What a plan may depend on, besides the model's config. A resumed run gives the same. */
export interface RunFacts {
  choices: Choices;
  /** How many of the classes, from the first, the model had learnt before this run. Zero for a fresh model. */
  knownClasses: number;
  /** The run was stored in version 1, and goes on with the recipe of that version. */
  legacy: boolean;
}

/** How a task trains, and why it chose that way. */
export interface RecipeDescription {
  name: string;
  reason: string;
  /** Whether the choice may surprise, so that the run gives it as a notice too. */
  notice?: boolean;
}

/** What a task would use where the user gave no value. */
export interface SuggestedSettings {
  imageSize?: number;
  maxEpochs?: number;
  batchSize?: number;
  /** Why, in a sentence. */
  summary?: string;
}

/** A part of a run with its own optimizer and schedule. */
export interface StagePlan {
  name: StageName;
  epochs: number;
  lr: number;
  /** Whether the backbone's batch norms use their stored statistics and leave them alone. */
  frozenStatistics: boolean;
  /** The warm-up of a cosine schedule, unless `schedulerKwargs` sets one. */
  warmupEpochs?: number;
  /** These two apply unless the trainer sets its own. */
  emaDecay?: number;
  gradientClipVal?: number;
  /** Defaults under the model's own `optimizerKwargs`, for the optimizer that its config names. */
  optimizerKwargs?: Record<string, unknown>;
  /** Multiplies the learning rate of the parameter with this state-dict key. */
  lrScale?(key: string): number;
  /** Runs first, also on resuming. The stage is planned again afterwards, so its choices can shape it. */
  prepare?(context: StageContext): Promise<void>;
  /** Replaces the trainer's loop over images. It calls `endEpoch` for each epoch left, and starts anew on resuming. */
  run?(context: StageContext): Promise<void>;
}

/** A stage with its place among the run's epochs, counted from 0. */
export interface PlacedStage extends StagePlan {
  firstEpoch: number;
  endEpoch: number;
}

/** Adds a step's output to the loss and the metrics without waiting for the GPU, and disposes of it. */
export type AddOutput = (output: StepOutput, batch: { targets: unknown; count: number }) => void;

/** Reports the steps of one epoch. */
export interface StageMeter {
  add: AddOutput;
  /** Counts an optimizer step. `epoch` is counted from 1, and `position` is the epochs done with their fraction. */
  step(point: { epoch: number; position: number; lr: number; imagesPerSecond: number }): void;
  /** Waits for every step so far, and gives the training figures. Throws if the loss is not finite. */
  settle(): Promise<MetricValues>;
  dispose(): Promise<void>;
}

export interface StageOptimizer {
  backward(computeLoss: () => tf.Tensor): tf.Scalar;
  step(rates: { lr: number }): void;
  dispose(): void;
}

export interface StageScheduler {
  at(step: number): { lr: number };
}

/** What the trainer lends to a stage's `prepare` and `run`. Its values are live. */
export interface StageContext extends RunFacts {
  readonly data: DataModule;
  readonly stage: PlacedStage;
  readonly seed: number;
  readonly signal: AbortSignal;
  /** The most batches of a training epoch: Infinity, but for `fastDevRun` and `limitTrainBatches`. */
  readonly batchLimit: number;
  readonly hasValidation: boolean;
  /** Epochs of the run that have ended. */
  readonly epoch: number;
  /** Batches of the next epoch that are done. */
  readonly batch: number;
  /** Set once early stopping has fired. */
  readonly shouldEnd: boolean;
  /** Saves a decision with the run and reports it. Look in `choices` first: a resumed run has it already. */
  choose(name: string, choice: Choice): Promise<void>;
  notice(code: Notice['code'], message: string): void;
  /** Says that a phase of unknown length has begun. */
  enter(phase: Phase, label: string): void;
  /** The `onProgress` of a job in the given phase. */
  progress(phase: Phase): (progress: Progress) => void;
  /** Waits out a pause, and throws if the run has been stopped. Call it often. */
  checkIn(): Promise<void>;
  /** A split without augmentation, with the model in evaluation mode and compiled. Each batch is freed after use. */
  batches(
    split: SplitName,
    options: { label: string; phase?: Phase } & Pick<BatchOptions, 'samples' | 'draft'>,
  ): AsyncGenerator<Batch>;
  /** The loss and metrics of whatever `fill` adds. */
  measure(stage: MetricStage, fill: (add: AddOutput) => Promise<void>): Promise<MetricValues>;
  /** A pass of `validationStep` over the validation split. */
  validate(): Promise<MetricValues>;
  meter(): StageMeter;
  createOptimizer(
    name: string,
    groups: { parameters: Iterable<Parameter>; lrScale?: number; weightDecay?: number }[],
    options?: Record<string, unknown>,
  ): StageOptimizer;
  createScheduler(
    name: string | null,
    kwargs: Record<string, unknown> | undefined,
    plan: { lr: number; epochs: number; stepsPerEpoch: number },
  ): StageScheduler;
  /** Records the model's present weights as the run's next epoch, and saves them. */
  endEpoch(outcome: { metrics: MetricValues; lr: number }): Promise<void>;
}
