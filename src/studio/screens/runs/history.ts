import { create } from 'zustand';
import { useModel } from '../../state/model';
import { bestResult } from '../../state/run-view';
import { useTraining } from '../../state/training';
import { worker } from '../../worker/client';
import type { RunHistory, RunSummary } from './runs.service';

const COMPARED_AT_FIRST = 3;

export interface HistoryState {
  /** Stays in view while it is refreshed. */
  history?: RunHistory;
  error?: unknown;
  /** Absent until the user chooses. */
  chosenIds?: string[];
}

export const useHistory = create<HistoryState>(() => ({}));

export async function refreshHistory(): Promise<void> {
  useHistory.setState(
    await worker.runs.listRuns().then(
      (history) => ({ history, error: undefined }),
      (error: unknown) => ({ error }),
    ),
  );
}

/** Renames a saved run, also where it is open. */
export async function renameRun(id: string, name: string): Promise<void> {
  await worker.runs.renameRun(id, name);
  useModel.setState(({ model }) => (model?.runId === id ? { model: { ...model, name } } : {}));
  useTraining.setState(({ plan }) => (plan?.runId === id ? { name } : {}));
  await refreshHistory();
}

export function scoreOf(run: RunSummary): number | undefined {
  return bestResult(run)?.metrics[run.monitor.name];
}

/** The runs to compare, in the order they were chosen: at first, the newest few on the newest one's data. */
export function comparedRuns(runs: readonly RunSummary[], chosenIds: readonly string[] | undefined): RunSummary[] {
  if (chosenIds) return chosenIds.flatMap((id) => runs.find((run) => run.id === id) ?? []);
  return runs.filter(({ fingerprint }) => fingerprint === runs[0].fingerprint).slice(0, COMPARED_AT_FIRST);
}

export function compare(runs: readonly Pick<RunSummary, 'id'>[]): void {
  useHistory.setState({ chosenIds: runs.map(({ id }) => id) });
}
