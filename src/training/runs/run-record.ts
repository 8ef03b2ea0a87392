import { TabtrainError } from '../../common/errors';
import { refuseNewerVersion } from '../../common/stored-version';
import type { TrainingRecord } from '../../data/training-record';
import type { TaskDescription } from '../../tasks/task-module';
import { parseRunConfig, type RunConfig } from '../config/schema';
import type { EpochResult, LrSweep, Monitor, StepReport } from '../events';
import type { RunPlan } from '../fit/run-plan';
import type { Totals } from '../running-sums';
import type { SchedulerState } from '../schedulers';

export const RUN_VERSION = 2;

/** `running` on a run that nobody holds means that its tab was closed or crashed. */
export type RunStatus = 'running' | 'stopped' | 'finished' | 'failed';

/** A run's place. Data order, augmentation and dropout follow from the seed and this, so no generator is stored. */
export interface RunState {
  /** Epochs finished. */
  epoch: number;
  /** Batches finished in the next one. */
  batch: number;
  /** Optimizer steps so far. */
  step: number;
  seconds: number;
  scheduler?: SchedulerState;
  /** The sums behind `train/loss` and the training metrics of an unfinished epoch. */
  partialEpoch?: Totals & { metrics: Record<string, unknown> };
}

/** What a run settled on, from its config, the tuner and the device's memory. */
export interface RunSettings {
  seed: number;
  batchSize: number;
  /** The most images on the device at once. Below `batchSize`, a batch is accumulated in parts. */
  microBatchSize: number;
  /** The tuner's choice, if it made one. */
  tunedLr?: number;
  monitor: Monitor;
}

/** All that is stored about a run besides its weights. Plain JSON. */
export interface RunRecord {
  version: 1 | typeof RUN_VERSION;
  id: string;
  name: string;
  /** Milliseconds since 1970. */
  createdAt: number;
  updatedAt: number;
  status: RunStatus;
  /** Why a run failed. */
  error?: { code: string; message: string };
  config: RunConfig;
  model: TaskDescription;
  /** Tells whether data given later is the same. */
  data: { fingerprint: string; images: { train: number; val: number; test: number } };
  settings: RunSettings;
  /** Both are absent in a run of version 1, which gets `trainedOn` when it is resumed. */
  plan?: RunPlan;
  trainedOn?: TrainingRecord;
  state: RunState;
  history: EpochResult[];
  /** Thinned to about 2,000 reports. */
  steps: StepReport[];
  lrSweep?: LrSweep;
}

/** The one place that checks a stored run and migrates it. Version 2 added only `plan` and `trainedOn`. */
export function restoreRunRecord(stored: unknown): RunRecord {
  const record = stored as Partial<RunRecord> | null;
  const version: unknown = record?.version;
  refuseNewerVersion('The run', version, RUN_VERSION);
  const parts = [record?.model, record?.data, record?.settings, record?.state];
  const isWhole = parts.every(Boolean) && Array.isArray(record?.history) && Array.isArray(record.steps);
  if ((version !== 1 && version !== RUN_VERSION) || !isWhole) {
    throw new TabtrainError('run-damaged', 'The saved run is damaged: its record is incomplete.');
  }
  return { ...(record as RunRecord), version: RUN_VERSION, config: parseRunConfig(record!.config) };
}

/** The result whose weights are kept. */
export function bestOf(history: readonly EpochResult[]): EpochResult | undefined {
  return history.findLast((result) => result.improved);
}
