import { create } from 'zustand';
import { hasCode } from '../../common/errors';
import { allProjects, loadProject, openWithFiles, stopAwaiting, useAwaiting } from '../project/open-project';
import type { SavedRun } from '../screens/train/train.service';
import { dropAttempt, openSource, useDataset, type Source } from './dataset';
import { splitConfig } from './draft-config';
import { goTo } from './navigation';
import { IDLE_RUN, isActive } from './run-view';
import { useSettings } from './settings';
import { reportError } from './toasts';
import { runTraining, useTraining } from './training';
import { worker } from '../worker/client';

interface ResumeState {
  /** A run whose tab was closed or crashed. */
  offer?: SavedRun;
  /** A run that waits for its data. `problem` is what was wrong with the data last given. */
  waiting?: { run: SavedRun; problem?: unknown; isLoading?: boolean };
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
}

/** The run stays in Runs, and can be resumed from there. */
export function dismissOffer(): void {
  useResume.setState({ offer: undefined });
  useSettings.setState({ hasUnfinishedRun: false, declinedAt: Date.now() });
}

export function stopWaiting(): void {
  dropAttempt();
  stopAwaiting();
  useResume.setState({ waiting: undefined });
}

/** Opens a source as the run read it. The run brings its own edits, so the project keeps those that it has now. */
async function openAsRun(run: SavedRun, source: Source): Promise<boolean> {
  const { edits: ownEdits, ...reading } = splitConfig(run.config).reading;
  const {
    source: open,
    options: { edits, ...options },
  } = useDataset.getState();
  const { project } = useAwaiting.getState();
  if (project && source !== open)
    return openWithFiles({ ...project, record: { ...project.record, options: reading } }, source.items);
  if (source !== open) return openSource(source, { ...reading, edits: ownEdits });
  const isSame = Object.keys({ ...options, ...reading }).every(
    (name) => JSON.stringify(Reflect.get(options, name)) === JSON.stringify(Reflect.get(reading, name)),
  );
  return isSame || openSource(source, { ...reading, edits });
}

/** Goes on training if this is the run's data. */
export async function resumeWith(run: SavedRun, source: Source): Promise<void> {
  useResume.setState({ waiting: { run } });
  if (!(await openAsRun(run, source))) return;
  useResume.setState({ waiting: undefined });
  const { error } = await runTraining(run.config, run);
  if (!hasCode(error, 'different-data')) return;
  useTraining.setState(IDLE_RUN, true);
  useResume.setState({ waiting: { run, problem: error } });
}

/** A tab that has just closed or reloaded may hold a run's lock a moment longer. */
const LOCK_PATIENCE_MS = 1500;

async function savedRun(id: string): Promise<SavedRun | undefined> {
  return (await worker.train.unfinishedRuns()).find((saved) => saved.id === id);
}

async function resume(id: string): Promise<void> {
  if (isActive(useTraining.getState())) throw new Error('Another run is training. Stop it first.');
  let run = await savedRun(id);
  if (run?.active) run = await new Promise((resolve) => setTimeout(resolve, LOCK_PATIENCE_MS)).then(() => savedRun(id));
  useResume.setState({ offer: undefined });
  if (!run) throw new Error('This run has finished, was deleted or could not be saved, so it cannot be resumed.');
  if (run.active) throw new Error(`${run.name} is training in another tab. Stop it there first.`);
  useResume.setState({ waiting: { run, isLoading: true } });
  goTo('train');
  try {
    const project = (await allProjects().catch(() => [])).find(({ runIds }) => runIds.includes(id));
    const isOpen = !project || (await loadProject(project));
    const { source } = useDataset.getState();
    // The user may have given up or dropped the data while the browser asked for a folder.
    if (useResume.getState().waiting?.isLoading !== true) return;
    useResume.setState({ waiting: { run } });
    if (isOpen && source) await resumeWith(run, source);
  } catch (error) {
    useResume.setState({ waiting: undefined });
    throw error;
  }
}

/** Goes on with a saved run, asking for its data if it must. */
export function resumeRun(id: string): void {
  resume(id).catch(reportError);
}

useTraining.subscribe((view, before) => {
  if (isActive(view) && !isActive(before)) useResume.setState({ offer: undefined, waiting: undefined });
  if (view.plan && !before.plan) stopAwaiting();
});
