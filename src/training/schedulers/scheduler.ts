/** What a schedule is laid over. A step is one optimizer update. */
export interface SchedulePlan {
  lr: number;
  epochs: number;
  stepsPerEpoch: number;
  /** Which way a metric improves. By default a loss or an error falls, and any other rises. */
  modeOf?(metric: string): 'min' | 'max';
}

/** The argument of `optimizer.step`. */
export interface Rates {
  lr: number;
  /** SGD's momentum or Adam's first beta. Only one-cycle sets it. */
  momentum?: number;
}

/** Plain JSON. It is empty for every schedule but plateau, as the others depend on the step alone. */
export type SchedulerState = Record<string, number | null>;

export interface Scheduler {
  /** The metric that `observe` needs, where the schedule reacts to one. */
  readonly monitor?: string;
  /** The rates for an update, counted from 0. */
  at(step: number): Rates;
  /** Takes the metrics of a finished epoch. */
  observe(metrics: Readonly<Record<string, number>>): void;
  stateDict(): SchedulerState;
  loadStateDict(state: SchedulerState): void;
}

/** A schedule before warm-up. */
export type Schedule = Pick<Scheduler, 'at'> & Partial<Scheduler>;

/** A plan, and how many of its steps warm up. */
export interface Timeline extends SchedulePlan {
  warmupSteps: number;
}
