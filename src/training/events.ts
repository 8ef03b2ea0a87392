// Everything a run reports is plain data, so a front can pass it from a worker or a browser unchanged.
import type { Progress } from '../common/progress';
import type { StagePlan } from '../tasks/task-module';

/** Metric values under names such as `val/accuracy`. */
export type MetricValues = Record<string, number>;

/** `probe` trains the head on cached features; `finetune` trains on images. */
export type StageName = StagePlan['name'];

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
  /** What a resumed run has done so far. Both are empty for a new run. */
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

/** Sent after each validation: at the end of an epoch, and inside it with `valCheckInterval`. */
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
    | 'probe-subset';
  message: string;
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
}

export type TrainerEvent =
  | ({ type: 'progress' } & PhaseProgress)
  | ({ type: 'lr-sweep' } & LrSweep)
  | ({ type: 'fit-start' } & FitStart)
  | ({ type: 'step' } & StepReport)
  | ({ type: 'epoch-end' } & EpochResult)
  | ({ type: 'notice' } & Notice)
  | { type: 'saved'; runId: string; epoch: number; step: number }
  | ({ type: 'fit-end' } & FitResult);

/** Hooks into a run. `onFitStart`, `onEpochEnd` and `onFitEnd` are awaited, so they may use the model. */
export interface Callback {
  /** Receives every event, before the hook of that event. */
  onEvent?(event: TrainerEvent): void;
  onProgress?(progress: PhaseProgress): void;
  onFitStart?(start: FitStart): void | Promise<void>;
  onStep?(report: StepReport): void;
  onEpochEnd?(result: EpochResult): void | Promise<void>;
  onNotice?(notice: Notice): void;
  onFitEnd?(result: FitResult): void | Promise<void>;
}
