import type { EpochResult } from '../events';

/** Metrics taken at one point of a run. */
export interface LogRecord {
  /** Optimizer updates so far. */
  step: number;
  /** Counted from 0. */
  epoch: number;
  /** Milliseconds since 1970. */
  time: number;
  metrics: Record<string, number>;
}

/** Implement this to send a run anywhere. A resumed run first replays its earlier records. */
export interface Logger {
  /** Called inside the training loop, so leave slow work to `flush`. */
  logMetrics(record: LogRecord): void;
  /** Called once, with the run's config. */
  logHyperparams?(config: object): void;
  /** Called after each epoch, and when the run ends for any reason. */
  flush?(): void | Promise<void>;
}

export function logRecordOf({ step, epoch, time, lr, metrics }: EpochResult): LogRecord {
  return { step, epoch: epoch - 1, time, metrics: { ...metrics, lr } };
}
