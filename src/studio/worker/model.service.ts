import { TabtrainError } from '../../common/errors';
import {
  BrowserRunStore,
  checkpointInfo,
  continueRun,
  isCheckpoint,
  readWeights,
  loadFromCheckpoint,
  ModelQuestionError,
  openModel,
  saveCheckpoint,
} from '../../index';
import type { ModelQuestion, ModelSource, OpenModelOptions, RunConfig, RunConfigInput } from '../../index';
import { currentModel, setModel } from './session';

export { isModelFolder } from './model-folder';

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
  /** What was assumed in opening another library's file. */
  notices?: string[];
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

export async function isCheckpointFile(file: File): Promise<boolean> {
  return /\.safetensors$/i.test(file.name) && isCheckpoint((await readWeights(file)).metadata);
}

export async function open(
  source: ModelSource,
  options: OpenModelOptions,
): Promise<ModelDetails | { question: ModelQuestion }> {
  const notices: string[] = [];
  try {
    setModel(await openModel(source, { ...options, onNotice: (notice) => notices.push(notice) }));
    return { ...describeModel(), notices };
  } catch (error) {
    if (error instanceof ModelQuestionError) return { question: error.question };
    throw error;
  }
}

/** The current model as the start of another run, and the options that it inherits. */
export async function continuation(): Promise<{ file: Blob; config: RunConfigInput }> {
  const { model, data, trainer } = await continueRun(currentModel());
  const config = {
    task: model.task,
    model: model.config,
    data: data.config,
    trainer: { ...trainer.config, maxEpochs: undefined },
  };
  model.dispose();
  return { file: await checkpoint(), config: config as RunConfigInput };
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
