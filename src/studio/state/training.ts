import { create } from 'zustand';
import { holdWakeLock } from '../../common/wake-lock';
import type { RunConfigInput } from '../../index';
import type { RunEvent } from '../screens/train/train.service';
import { download } from '../utilities/download';
import { service } from '../worker/client';
import { useDataset } from './dataset';
import { useDevice } from './device';
import { nextConfig, useDraft } from './draft';
import { showModel } from './model';
import { goTo } from './navigation';
import { withoutUpdates } from './offline';
import { applyEvent, IDLE_RUN, isActive, titleOf, type RunView } from './run-view';
import { useSettings } from './settings';
import { reportError } from './toasts';

export const trainWorker = service<typeof import('../screens/train/train.service')>('train');

/** The run that is training, or the last one that did. */
export const useTraining = create<RunView>(() => IDLE_RUN);

const REDRAW_INTERVAL_MS = 400;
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

export interface RunRequest {
  /** Default: the one on the Model screen. */
  config?: RunConfigInput;
  /** Default: the dataset's name and the backbone's. */
  name?: string;
  resumeId?: string;
}

function defaultName({ model }: RunConfigInput): string {
  const backbone = model?.backbone?.replace(/^.*\//, '').replace(/[.@].*/, '');
  return [useDataset.getState().summary?.name, backbone].filter(Boolean).join('-');
}

/** Trains on the open dataset. It resolves, also after a failure, with the run's final state. */
export async function runTraining({
  config = nextConfig(),
  name = defaultName(config),
  resumeId,
}: RunRequest = {}): Promise<RunView> {
  if (isActive(useTraining.getState())) throw new Error('Another run is training. Stop it first.');
  const { signal } = (stopper = new AbortController());
  const weights = config.model?.weightsFile === undefined ? undefined : useDraft.getState().weights;
  useTraining.setState(
    { ...IDLE_RUN, status: 'running', name, config, progress: { phase: 'data', label: 'Getting ready', done: 0 } },
    true,
  );
  await undisturbed(async () => {
    let ending: Partial<RunView> = { status: 'stopped' };
    const onEvent = (event: RunEvent): void => {
      if (event.type === 'fit-end') ending = { status: event.status };
      receive(event);
    };
    const details = await trainWorker
      .train({ config, name, weights, resumeId, signal, onEvent })
      .catch((error: unknown) => {
        if (!signal.aborted || useTraining.getState().plan) ending = { status: 'failed', error };
        return trainWorker.recoverModel().catch(() => undefined);
      });
    if (details) showModel({ ...details, name, runId: useTraining.getState().plan?.runId });
    update({ ...ending, progress: undefined });
  });
  return useTraining.getState();
}

/** Starts the run that the Model screen describes, and shows it. */
export function startTraining(): void {
  runTraining().catch(reportError);
  goTo('train');
}

export function stopTraining(): void {
  update({ status: 'stopping' });
  stopper?.abort();
}

export function setPaused(paused: boolean): void {
  update({ status: paused ? 'paused' : 'running' });
  (paused ? trainWorker.pause() : trainWorker.proceed()).catch(reportError);
}

/** Downloads the run's best weights so far, even if the browser could not store them. */
export async function downloadLatestCheckpoint(): Promise<void> {
  const file = await trainWorker.latestCheckpoint();
  if (!file) throw new Error('The run has no weights to download yet.');
  download(file, `${useTraining.getState().name}.safetensors`);
}

useTraining.subscribe((view) => {
  document.title = titleOf(view);
});
