// What the page shows of a run, as a pure function of the run's events.
import type { Choices, EpochResult, FitStart, Notice, PhaseProgress, RunConfigInput, WeightsReport } from '../../index';
import type { SamplePredictions } from '../screens/train/sample-predictions';
import type { RunEvent } from '../screens/train/train.service';
import { NO_STEPS, withStep, type StepCurves } from './step-curves';

export type RunStatus = 'idle' | 'running' | 'paused' | 'stopping' | 'finished' | 'stopped' | 'failed';

export interface RunView {
  status: RunStatus;
  name?: string;
  /** The model that it trains further. */
  baseName?: string;
  config?: RunConfigInput;
  /** Known once the model is built. */
  plan?: Omit<FitStart, 'history' | 'steps'>;
  /** What the run is busy with, when that is not a training step. */
  progress?: PhaseProgress;
  /** The time trained: `seconds`, and while the clock runs, what has passed since the moment `since`. */
  clock: { seconds: number; since?: number };
  steps: StepCurves;
  history: EpochResult[];
  notices: Notice[];
  choices: Choices;
  samples?: SamplePredictions;
  /** Of the epoch whose weights are kept. */
  bestSamples?: SamplePredictions;
  weightsReport?: WeightsReport;
  error?: unknown;
}

export const IDLE_RUN: RunView = {
  status: 'idle',
  clock: { seconds: 0 },
  steps: NO_STEPS,
  history: [],
  notices: [],
  choices: {},
};

/** The fields of the view that an event changes. */
export function applyEvent(view: RunView, event: RunEvent, now = Date.now()): Partial<RunView> {
  switch (event.type) {
    case 'progress':
      return { progress: event.phase === 'training' ? undefined : event };
    case 'fit-start': {
      const { history, steps, ...plan } = event;
      return {
        plan,
        history,
        steps,
        choices: { ...view.choices, ...plan.choices },
        clock: { ...view.clock, since: now },
      };
    }
    case 'step':
      return { steps: withStep(view.steps, event), progress: undefined };
    case 'epoch-end':
      return {
        // A run that recovers from a fault reports some epochs again.
        history: [...view.history.filter(({ position }) => position < event.position), event],
        clock: { seconds: event.seconds, since: view.clock.since && now },
      };
    case 'notice':
      return { notices: [...view.notices.filter(({ code }) => code !== event.code), event] };
    case 'choice':
      return { choices: { ...view.choices, [event.name]: event } };
    case 'samples':
      return { samples: event, ...(event.improved && { bestSamples: event }) };
    case 'weights':
      return { weightsReport: event.report };
    default:
      return {};
  }
}

export function secondsTrained({ clock: { seconds, since } }: Pick<RunView, 'clock'>, now = Date.now()): number {
  return seconds + Math.max(0, now - (since ?? now)) / 1000;
}

/** The fields of the view that pausing or going on changes. */
export function applyPause(view: RunView, paused: boolean, now = Date.now()): Partial<RunView> {
  return {
    status: paused ? 'paused' : 'running',
    clock: { seconds: secondsTrained(view, now), since: paused ? undefined : now },
  };
}

export function isActive({ status }: Pick<RunView, 'status'>): boolean {
  return status === 'running' || status === 'paused' || status === 'stopping';
}

/** Epochs done, with their fraction. */
export function positionOf({ steps, history }: Pick<RunView, 'steps' | 'history'>): number {
  return Math.max(steps.latest?.position ?? 0, history.at(-1)?.position ?? 0);
}

export function fractionDone(view: RunView): number {
  return view.plan ? Math.min(1, positionOf(view) / view.plan.maxEpochs) : 0;
}

export function bestResult({ history }: Pick<RunView, 'history'>): EpochResult | undefined {
  return history.findLast(({ improved }) => improved);
}

/** The tab's title, which tells how a run is doing while the user is elsewhere. */
export function titleOf(view: RunView): string {
  const percent = `${Math.floor(100 * fractionDone(view))}%`;
  const state = {
    idle: '',
    running: percent,
    paused: `Paused at ${percent}`,
    stopping: 'Stopping',
    finished: 'Done',
    stopped: 'Stopped',
    failed: 'Failed',
  }[view.status];
  return [state, view.name, 'Tabtrain'].filter(Boolean).join(' · ');
}
