// What the worker holds between calls, shared by all services.
import { TabtrainError } from '../../common/errors';
import type { Dataset, Sample, TaskModel } from '../../index';

let open: { dataset: Dataset; unedited: Dataset; samples: Map<string, Sample> } | undefined;
let model: TaskModel | undefined;
let fingerprint: string | undefined;

/** Those of every split, and those without labels. */
export function samplesOf({ splits, unlabelled = [] }: Dataset): Sample[] {
  return [...Object.values(splits).flat(), ...unlabelled];
}

/** Makes this the open dataset, with and without the user's edits, before any automatic validation split. */
export function setDataset(dataset: Dataset, unedited = dataset): void {
  const samples = [unedited, dataset].flatMap(samplesOf);
  open = { dataset, unedited, samples: new Map(samples.map((sample) => [sample.file.path, sample])) };
}

function opened(): NonNullable<typeof open> {
  if (!open) throw new TabtrainError('no-dataset', 'No dataset is open. Drop one on the page first.');
  return open;
}

export function currentDataset(): Dataset {
  return opened().dataset;
}

/** The source for `createRun`, whose data module applies the edits in the run's config itself. */
export function uneditedDataset(): Dataset {
  return opened().unedited;
}

export function datasetIfOpen(): Dataset | undefined {
  return open?.unedited;
}

export function sampleAt(path: string): Sample {
  const sample = open?.samples.get(path);
  if (!sample) throw new TabtrainError('no-sample', `${path} is not in the open dataset.`);
  return sample;
}

/** Makes this the model to evaluate, try and export, and frees the one before. */
export function setModel(next: TaskModel | undefined, dataOfRun?: string): void {
  if (model !== next) model?.dispose();
  model = next;
  fingerprint = dataOfRun;
}

export function currentModel(): TaskModel {
  if (!model) throw new TabtrainError('no-model', 'There is no model yet. Train one or drop a checkpoint.');
  return model;
}

/** Of the data of the stored run that the model came from. By it, a version-1 model recognises its own data. */
export function runFingerprint(): string | undefined {
  return fingerprint;
}

let lastJob: Promise<unknown> = Promise.resolve();

/** Runs jobs that fill the GPU, or time it, one after another. */
export function withDevice<Result>(job: () => Promise<Result>): Promise<Result> {
  const result = lastJob.then(job);
  lastJob = result.catch(() => undefined);
  return result;
}
