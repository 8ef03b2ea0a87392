import { create } from 'zustand';
import { service } from '../../worker/client';
import type { RunHistory, RunSummary } from './runs.service';

export const runsWorker = service<typeof import('./runs.service')>('runs');

const COMPARED_AT_FIRST = 3;

interface HistoryState {
  /** Stays in view while it is refreshed. */
  history?: RunHistory;
  error?: unknown;
  /** Absent until the user chooses. */
  chosenIds?: string[];
}

export const useHistory = create<HistoryState>(() => ({}));

export async function refreshHistory(): Promise<void> {
  useHistory.setState(
    await runsWorker.listRuns().then(
      (history) => ({ history, error: undefined }),
      (error: unknown) => ({ error }),
    ),
  );
}

/** The runs to compare, in the order they were chosen: at first, the newest few. */
export function comparedRuns(runs: readonly RunSummary[], chosenIds: readonly string[] | undefined): RunSummary[] {
  return chosenIds?.flatMap((id) => runs.find((run) => run.id === id) ?? []) ?? runs.slice(0, COMPARED_AT_FIRST);
}

export function compare(runs: readonly Pick<RunSummary, 'id'>[]): void {
  useHistory.setState({ chosenIds: runs.map(({ id }) => id) });
}
