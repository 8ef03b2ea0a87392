import { TabtrainError } from '../../common/errors';
import { BrowserRunStore, checkpointInfo, loadFromCheckpoint, saveCheckpoint, type RunConfig } from '../../index';
import { currentModel, setModel } from './session';

/** What the page knows of the current model. */
export interface ModelDetails {
  task: RunConfig['task'];
  classes: string[];
  multiLabel: boolean;
  backbone: string;
  imageSize: number;
  config: RunConfig;
  /** The epoch that the weights come from, and its metrics. */
  result?: { epoch: number; metrics: Record<string, number> };
}

export function describeModel(): ModelDetails {
  const model = currentModel();
  const { classes, multiLabel, backbone, preprocessing } = model.description;
  const { config, result } = checkpointInfo(model);
  return {
    task: model.task,
    classes,
    multiLabel,
    backbone: backbone.architecture,
    imageSize: preprocessing.imageSize,
    config,
    result,
  };
}

export async function loadCheckpoint(file: Blob): Promise<ModelDetails> {
  setModel(await loadFromCheckpoint(file));
  return describeModel();
}

/** The best weights of a saved run, or its last ones if it was never validated. */
export async function savedWeights(id: string): Promise<Blob> {
  const store = new BrowserRunStore();
  const file = (await store.readFile(id, 'best')) ?? (await store.readFile(id, 'last'));
  if (!file) throw new TabtrainError('no-weights', 'This run ended before it saved any weights.');
  return file;
}

export async function loadRun(id: string): Promise<ModelDetails> {
  const run = (await new BrowserRunStore().list()).find((stored) => stored.id === id);
  setModel(await loadFromCheckpoint(await savedWeights(id)), run?.data.fingerprint);
  return describeModel();
}

/** Saves a run's checkpoint anew, without the images that were added to the run. */
export async function forDownload(stored: Blob): Promise<Blob> {
  const model = await loadFromCheckpoint(stored);
  return saveCheckpoint(model).finally(() => model.dispose());
}

export function checkpoint(): Promise<Blob> {
  return saveCheckpoint(currentModel());
}
