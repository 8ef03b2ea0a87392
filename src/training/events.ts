// Everything a run reports is plain data, so a front can pass it from a worker or a browser unchanged.
import type { Progress } from '../common/progress';
import type { HookName } from '../tasks/hooks';
import type { Choice, Choices, Notice, Phase, RecipeDescription, StageName } from '../tasks/stage';
import type { MetricValues } from '../tasks/step';
import type { TaskModule } from '../tasks/task-module';

export type { Choice, Choices, MetricValues, Notice, Phase, StageName };

/** How a run trains, and why. */
export type RunRecipe = Omit<RecipeDescription, 'notice'>;

export interface PhaseProgress extends Progress {
  phase: Phase;
}

/** The metric that picks the best epoch. */
export interface Monitor {
  name: string;
  mode: 'min' | 'max';
}

/** Sent once the model is built and every default is settled. */
export interface FitStart {
  runId: string;
  classes: string[];
  /** The stages in order. Their epochs add up to `maxEpochs`. */
  stages: { name: StageName; epochs: number; lr: number }[];
  maxEpochs: number;
  batchSize: number;
  monitor: Monitor;
  /** Absent for a task that has only one. */
  recipe?: RunRecipe;
  /** What a resumed run has done so far. All three are empty for a new run. */
  choices?: Choices;
  history: EpochResult[];
  steps: StepReport[];
}

/** Sent a few times a second. It covers the optimizer steps since the previous report. */
export interface StepReport {
  stage: StageName;
  /** Counted from 1. */
  epoch: number;
  /** Epochs done, with their fraction: the x axis of a chart. It steps back when a run recovers from a fault. */
  position: number;
  /** Optimizer steps so far. */
  step: number;
  loss: number;
  /** The training metrics over the epoch so far, such as `train/accuracy`, and what `trainingStep` logs. */
  metrics: MetricValues;
  lr: number;
  imagesPerSecond: number;
  /** Absent until there is something to estimate from. */
  secondsLeft?: number;
  /** Milliseconds since 1970. */
  time: number;
}

/**
 * Sent after each validation: at the end of an epoch, and inside it with `valCheckInterval`. A model that is trained
 * further is first validated as it came, as epoch 0 of the stage `start`, which has no training figures.
 */
export interface EpochResult {
  stage: StageName;
  epoch: number;
  position: number;
  step: number;
  /** `train/loss`, `val/loss` and every scalar metric. */
  metrics: MetricValues;
  lr: number;
  /** Training time since the run began, pauses left out. */
  seconds: number;
  /** Milliseconds since 1970. */
  time: number;
  /** Whether this was the best result when it was reached. The last one so marked is the run's best. */
  improved: boolean;
}

/** The tuner's sweep: plot `loss` against `lr` on a log axis. */
export interface LrSweep {
  points: { lr: number; loss: number }[];
  suggestion?: number;
}

export interface FitResult {
  runId: string;
  /** A `stopped` run can be resumed. */
  status: 'finished' | 'stopped';
  history: EpochResult[];
  /** The result whose weights the model now holds. Absent if the run stopped before its first validation. */
  best?: EpochResult;
  last?: EpochResult;
  recipe?: RunRecipe;
  /** What the run decided from its data. */
  choices?: Choices;
}

export type TrainerEvent =
  | ({ type: 'progress' } & PhaseProgress)
  | ({ type: 'lr-sweep' } & LrSweep)
  | ({ type: 'fit-start' } & FitStart)
  | ({ type: 'step' } & StepReport)
  | ({ type: 'epoch-end' } & EpochResult)
  | ({ type: 'choice'; name: string } & Choice)
  | ({ type: 'notice' } & Notice)
  | { type: 'saved'; runId: string; epoch: number; step: number }
  | ({ type: 'fit-end' } & FitResult);

/** The trainer as Lightning's hooks see it. */
export interface TrainerView {
  /** The latest value of everything logged. */
  readonly callbackMetrics: MetricValues;
  /** Epochs and optimizer steps finished. */
  readonly currentEpoch: number;
  readonly globalStep: number;
  /** Setting it does what `stop` does. */
  shouldStop: boolean;
  stop(): void;
}

/** Hooks into a run. `onFitStart`, `onEpochEnd`, `onFitEnd` and Lightning's are awaited, so they may use the model. */
export interface Callback extends Partial<Record<HookName, (trainer: TrainerView, model: TaskModule) => unknown>> {
  /** Receives every event, before the hook of that event. */
  onEvent?(event: TrainerEvent): void;
  onProgress?(progress: PhaseProgress): void;
  onFitStart?(start: FitStart): void | Promise<void>;
  onStep?(report: StepReport): void;
  onEpochEnd?(result: EpochResult): void | Promise<void>;
  onNotice?(notice: Notice): void;
  onFitEnd?(result: FitResult): void | Promise<void>;
}
