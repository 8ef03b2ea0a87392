import type { RunFacts } from '../../tasks/stage';

/** What a run knew at its start and has decided since. Plain JSON, stored with the run. */
export interface RunPlan extends RunFacts {
  /** Early stopping counts its patience from this place in the history, where a stopped run was extended. */
  patienceFrom?: number;
}

/** Version 1 stored no plan. */
export const LEGACY_PLAN: RunPlan = { choices: {}, knownClasses: 0, legacy: true };
