/** Whether an adapter gave the known answers. */
export interface SelfCheck {
  /**
   * - `passed`: every answer was right.
   * - `reduced`: some variants were wrong and are not used. Results are unaffected.
   * - `failed`: WebGPU is not used.
   * - `skipped`: nothing is known, as the check was turned off or the adapter is a stand-in that computes nothing.
   */
  outcome: 'passed' | 'reduced' | 'failed' | 'skipped';
  /** A sentence or two for the user. */
  summary: string;
  /** How many checks the outcome rests on. */
  checks: number;
  failures: CheckFailure[];
}

export interface CheckFailure {
  name: string;
  reason: string;
}

const MOST_NAMED = 4;

export function nameFailures(failures: CheckFailure[]): string {
  const names = failures.slice(0, MOST_NAMED).map(({ name }) => name);
  return names.join(', ') + (failures.length > MOST_NAMED ? ` and ${failures.length - MOST_NAMED} more` : '');
}
