import { BrowserRunStore, createRun, initDevice, kernelStats } from '../../../index';
import type {
  AutoTrainer,
  Callback,
  DeviceInfo,
  FitStart,
  Run,
  RunConfig,
  RunConfigInput,
  TrainerEvent,
  WeightsReport,
} from '../../../index';
import { NO_STEPS, withStep, type StepCurves } from '../../state/step-curves';
import { describeModel, forDownload, loadCheckpoint, type ModelDetails } from '../../worker/model.service';
import { runOf, type StartFiles } from '../../worker/run-of';
import { setModel, uneditedDataset, withDevice } from '../../worker/session';
import { previewPredictions, type SamplePredictions } from './sample-predictions';

/** The trainer's events, and the studio's own. */
export type RunEvent =
  | Exclude<TrainerEvent, { type: 'fit-start' }>
  | { type: 'device'; device: DeviceInfo; launches: number }
  | (Omit<FitStart, 'steps'> & { type: 'fit-start'; steps: StepCurves })
  | { type: 'weights'; report?: WeightsReport }
  | ({ type: 'samples' } & SamplePredictions);

export interface TrainRequest extends StartFiles {
  config: RunConfigInput;
  name: string;
  /** The saved run to go on with. */
  resumeId?: string;
  /** Stops the run, which saves itself first. */
  signal: AbortSignal;
  onEvent: (event: RunEvent) => void;
}

/** What is needed to offer a saved run for resuming, and to resume it. */
export interface SavedRun {
  id: string;
  name: string;
  config: RunConfig;
  epochsDone: number;
  maxEpochs: number;
  seconds: number;
  imageCount: number;
  savedAt: number;
  /** Its tab was closed or crashed. */
  interrupted: boolean;
  /** Some tab is training it now. */
  active: boolean;
}

let latestTrainer: AutoTrainer | undefined;

/** Trains on the open dataset. If the run has a validated epoch, its best one becomes the current model. */
export function train({
  config,
  name,
  weights,
  base,
  resumeId,
  signal,
  onEvent,
}: TrainRequest): Promise<ModelDetails | undefined> {
  const reportDevice = async (): Promise<void> => {
    const launches = Object.values(kernelStats()).reduce((sum, count) => sum + count, 0);
    onEvent({ type: 'device', device: await initDevice(), launches });
  };
  return withDevice(async () => {
    latestTrainer = undefined;
    const reporter: Callback = {
      onEvent: (event) =>
        onEvent(event.type === 'fit-start' ? { ...event, steps: event.steps.reduce(withStep, NO_STEPS) } : event),
      onFitStart: () => {
        setModel(undefined);
        onEvent({ type: 'weights', report: model.backbone.weightsReport });
        return reportDevice();
      },
      onEpochEnd: reportDevice,
    };
    const previews = previewPredictions(
      () => ({ model, data }),
      (samples) => onEvent({ type: 'samples', ...samples }),
    );
    const inputs = { weights, store: new BrowserRunStore(), callbacks: [reporter, previews] };
    const { model, data, trainer }: Run =
      resumeId === undefined
        ? await runOf(config, { ...inputs, base })
        : createRun(config, { ...inputs, source: uneditedDataset() });
    latestTrainer = trainer;
    let kept = false;
    try {
      const { best } = await trainer.fit(model, data, {
        signal,
        name,
        runId: resumeId,
        resume: resumeId !== undefined,
      });
      if (!best) return undefined;
      setModel(model);
      kept = true;
      return describeModel();
    } finally {
      data.dispose();
      if (!kept) model.dispose();
    }
  });
}

export function pause(): void {
  latestTrainer?.pause();
}

export function proceed(): void {
  latestTrainer?.resume();
}

/** The latest run's best weights, or else its last ones. They come from memory, so a full disk does not matter. */
async function latestWeights(): Promise<Blob | undefined> {
  return (await latestTrainer?.checkpoint('best')) ?? latestTrainer?.checkpoint('last');
}

export async function latestCheckpoint(): Promise<Blob | undefined> {
  const file = await latestWeights();
  return file && forDownload(file);
}

/** After a failure, makes the last good weights the current model. */
export async function recoverModel(): Promise<ModelDetails | undefined> {
  const file = await latestWeights();
  return file && loadCheckpoint(file);
}

/** With the first number that no saved run has: `pets run 2`. */
export async function unusedName(stem: string): Promise<string> {
  const taken = new Set((await new BrowserRunStore().list()).map((run) => run.name));
  let number = 1;
  while (taken.has(`${stem} ${number}`)) number++;
  return `${stem} ${number}`;
}

/** The saved runs that have not finished, newest first. */
export async function unfinishedRuns(): Promise<SavedRun[]> {
  const runs = await new BrowserRunStore().list();
  return runs
    .filter(({ status }) => status !== 'finished')
    .map(({ id, name, config, state, data, status, active, updatedAt }) => ({
      id,
      name,
      config,
      active,
      savedAt: updatedAt,
      epochsDone: state.epoch,
      maxEpochs: config.trainer.maxEpochs,
      seconds: state.seconds,
      imageCount: data.images.train + data.images.val + data.images.test,
      interrupted: status === 'running' && !active,
    }));
}
