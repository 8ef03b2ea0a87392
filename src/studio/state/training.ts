import { useDeferredValue } from 'react';
import { create } from 'zustand';
import { holdWakeLock } from '../../common/wake-lock';
import type { RunConfigInput } from '../../index';
import type { RunEvent, SavedRun } from '../screens/train/train.service';
import { download } from '../utilities/download';
import { worker } from '../worker/client';
import type { StartFiles } from '../worker/run-of';
import { useDataset } from './dataset';
import { useDevice } from './device';
import { nextConfig, setOptions, startFilesFor, useDraft } from './draft';
import { showModel } from './model';
import { goTo } from './navigation';
import { withoutUpdates } from './offline';
import { applyEvent, applyPause, IDLE_RUN, isActive, titleOf, type RunView } from './run-view';
import { useSettings } from './settings';
import { reportError } from './toasts';

/** The run that is training, or the last one that did. */
export const useTraining = create<RunView>(() => IDLE_RUN);

/** Whether a run trains. Deferred like the screen, so the screen that Start leaves does not change first. */
export function useIsTraining(): boolean {
  return useDeferredValue(useTraining(isActive));
}

const REDRAW_INTERVAL_MS = 400;
let latestFiles: StartFiles = {};
let stopper: AbortController | undefined;
/** Changes that are not drawn yet. */
let unseen: Partial<RunView> = {};
let redrawTimer: ReturnType<typeof setTimeout> | undefined;
let redrawnAt = 0;

function update(changes: Partial<RunView> = {}): void {
  clearTimeout(redrawTimer);
  redrawnAt = performance.now();
  useTraining.setState({ ...unseen, ...changes });
  unseen = {};
}

function receive(event: RunEvent): void {
  if (event.type === 'device') return useDevice.setState({ device: event.device, launches: event.launches });
  if (event.type === 'fit-start') showModel(undefined);
  Object.assign(unseen, applyEvent({ ...useTraining.getState(), ...unseen }, event));
  // Timers are slowed in a hidden tab and messages are not, so a late message redraws by itself.
  const wait = redrawnAt + REDRAW_INTERVAL_MS - performance.now();
  if (wait <= 0 || event.type === 'fit-start') return update();
  clearTimeout(redrawTimer);
  redrawTimer = setTimeout(update, wait);
}

function warnBeforeLeaving(event: BeforeUnloadEvent): void {
  event.preventDefault();
}

/** Keeps the screen on, the tab open and the storage safe while `work` runs. */
async function undisturbed(work: () => Promise<void>): Promise<void> {
  const releaseWakeLock = holdWakeLock();
  addEventListener('beforeunload', warnBeforeLeaving);
  void navigator.storage?.persist?.();
  useSettings.setState({ hasUnfinishedRun: true });
  try {
    await withoutUpdates(work);
  } finally {
    releaseWakeLock();
    removeEventListener('beforeunload', warnBeforeLeaving);
  }
}

/** Trains a new run, or goes on with a saved one. It resolves, also after a failure, with the run's final state. */
export async function runTraining(
  config = nextConfig(),
  saved?: SavedRun,
  files: StartFiles = saved ? { weights: startFilesFor(config).weights } : startFilesFor(config),
): Promise<RunView> {
  if (isActive(useTraining.getState())) throw new Error('Another run is training. Stop it first.');
  const { signal } = (stopper = new AbortController());
  const baseName = files.base && useDraft.getState().base?.name;
  latestFiles = files;
  const progress = { phase: 'data', label: 'Getting ready', done: 0 } as const;
  const clock = { seconds: saved?.seconds ?? 0 };
  const wanted = saved?.name ?? `${useDataset.getState().summary?.name} run`;
  useTraining.setState({ ...IDLE_RUN, status: 'running', name: saved?.name, baseName, config, progress, clock }, true);
  await undisturbed(async () => {
    // Where storage fails, the run itself says so.
    const name = saved?.name ?? (await worker.train.unusedName(wanted).catch(() => `${wanted} 1`));
    update({ name });
    let ending: Partial<RunView> = { status: 'stopped' };
    const onEvent = (event: RunEvent): void => {
      if (event.type === 'fit-end') ending = { status: event.status };
      receive(event);
    };
    const details = await worker.train
      .train({ config, name, ...files, resumeId: saved?.id, signal, onEvent })
      .catch((error: unknown) => {
        if (!signal.aborted || useTraining.getState().plan) ending = { status: 'failed', error };
        return worker.train.recoverModel().catch(() => undefined);
      });
    const latest = useTraining.getState();
    if (details) showModel({ ...details, name: latest.name ?? name, runId: latest.plan?.runId });
    update({ ...ending, progress: undefined });
  });
  return useTraining.getState();
}

/** Starts the run that the Model screen describes, and shows it. */
export function startTraining(): void {
  runTraining().catch(reportError);
  goTo('train');
}

/** Starts a failed run afresh with other model options. The Model screen takes them if it still describes that run. */
export function retryTraining(failed: RunConfigInput, model: Record<string, unknown> = {}): void {
  if (JSON.stringify(failed) === JSON.stringify(nextConfig())) {
    setOptions('model', model);
    return startTraining();
  }
  runTraining({ ...failed, model: { ...failed.model, ...model } } as RunConfigInput, undefined, latestFiles).catch(
    reportError,
  );
}

export function stopTraining(): void {
  update({ status: 'stopping' });
  stopper?.abort();
}

export function setPaused(paused: boolean): void {
  update(applyPause({ ...useTraining.getState(), ...unseen }, paused));
  (paused ? worker.train.pause() : worker.train.proceed()).catch(reportError);
}

/** Downloads the run's best weights so far, even if the browser could not store them. */
export async function downloadLatestCheckpoint(): Promise<void> {
  const file = await worker.train.latestCheckpoint();
  if (!file) throw new Error('The run has no weights to download yet.');
  download(file, `${useTraining.getState().name}.safetensors`);
}

// A run that has ended stays in Runs. Train now belongs to the new data.
useDataset.subscribe(({ source }, before) => {
  if (source?.items !== before.source?.items && !isActive(useTraining.getState())) useTraining.setState(IDLE_RUN, true);
});

useTraining.subscribe((view) => {
  document.title = titleOf(view);
});
