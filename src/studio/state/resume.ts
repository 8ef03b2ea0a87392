import { create } from 'zustand';
import { hasCode } from '../../common/errors';
import type { SavedRun } from '../screens/train/train.service';
import { dropAttempt, openSource, useDataset, type Source } from './dataset';
import { splitConfig } from './draft-config';
import { goTo } from './navigation';
import { forgetSourcesExcept, recallSource, rememberSource } from './remembered-sources';
import { IDLE_RUN, isActive } from './run-view';
import { useSettings } from './settings';
import { reportError } from './toasts';
import { runTraining, useTraining } from './training';
import { worker } from '../worker/client';

interface ResumeState {
  /** A run whose tab was closed or crashed. */
  offer?: SavedRun;
  /** A run that waits for its data. `problem` is what was wrong with the data last given. */
  waiting?: { run: SavedRun; problem?: unknown };
}

export const useResume = create<ResumeState>(() => ({}));

/** Looks for a run that was cut off, to offer it. */
export async function findInterruptedRun(): Promise<void> {
  if (!useSettings.getState().hasUnfinishedRun) return;
  const runs = await worker.train.unfinishedRuns();
  if (isActive(useTraining.getState())) return;
  const offer = runs.find(({ interrupted, savedAt }) => interrupted && savedAt > useSettings.getState().declinedAt);
  useResume.setState({ offer });
  useSettings.setState({ hasUnfinishedRun: offer !== undefined || runs.some(({ active }) => active) });
  await forgetSourcesExcept(runs.map(({ id }) => id));
}

/** The run stays in Runs, and can be resumed from there. */
export function dismissOffer(): void {
  useResume.setState({ offer: undefined });
  useSettings.setState({ hasUnfinishedRun: false, declinedAt: Date.now() });
}

export function stopWaiting(): void {
  dropAttempt();
  useResume.setState({ waiting: undefined });
}

/** Opens a source as the run read it, and goes on training if it is the same data. */
export async function resumeWith(run: SavedRun, source: Source): Promise<void> {
  const { reading } = splitConfig(run.config);
  const open = useDataset.getState();
  const sameReading = Object.entries({ ...open.options, ...reading }).every(
    ([name]) => JSON.stringify(Reflect.get(open.options, name)) === JSON.stringify(Reflect.get(reading, name)),
  );
  useResume.setState({ waiting: { run } });
  if (!(source === open.source && sameReading) && !(await openSource(source, reading))) return;
  useResume.setState({ waiting: undefined });
  const { error } = await runTraining(run.config, run);
  if (!hasCode(error, 'different-data')) return;
  useTraining.setState(IDLE_RUN, true);
  useResume.setState({ waiting: { run, problem: error } });
}

/** The source of each run of this visit, which may hold files that cannot be remembered. */
const sources = new Map<string, Source>();

async function resume(id: string): Promise<void> {
  if (isActive(useTraining.getState())) throw new Error('Another run is training. Stop it first.');
  // First, because the browser asks for a folder's permission only just after a click.
  const source = sources.get(id) ?? (await recallSource(id)) ?? useDataset.getState().source;
  const run = (await worker.train.unfinishedRuns()).find((saved) => saved.id === id);
  useResume.setState({ offer: undefined });
  if (!run) throw new Error('This run has finished, was deleted or could not be saved, so it cannot be resumed.');
  if (run.active) throw new Error(`${run.name} is training in another tab. Stop it there first.`);
  useResume.setState({ waiting: { run } });
  goTo('train');
  if (source) await resumeWith(run, source);
}

/** Goes on with a saved run, asking for its data if it must. */
export function resumeRun(id: string): void {
  resume(id).catch(reportError);
}

let trainingOn: Source | undefined;

useTraining.subscribe((view, before) => {
  if (isActive(view) && !isActive(before)) {
    trainingOn = useDataset.getState().source;
    useResume.setState({ offer: undefined, waiting: undefined });
  }
  if (!view.plan || view.plan === before.plan || !trainingOn) return;
  sources.set(view.plan.runId, trainingOn);
  void rememberSource(view.plan.runId, trainingOn);
});
