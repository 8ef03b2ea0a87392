// What the worker holds between calls, shared by all services.
import { TabtrainError } from '../../common/errors';
import { checkpointInfo, createRun, type Dataset, type Run, type Sample, type TaskModel } from '../../index';

let open: { dataset: Dataset; unedited: Dataset; samples: Map<string, Sample> } | undefined;
let model: TaskModel | undefined;

/** Makes this the open dataset, with and without the user's edits, before any automatic validation split. */
export function setDataset(dataset: Dataset, unedited = dataset): void {
  const samples = [unedited, dataset].flatMap(({ splits }) => Object.values(splits).flat());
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

export function sampleAt(path: string): Sample {
  const sample = open?.samples.get(path);
  if (!sample) throw new TabtrainError('no-sample', `${path} is not in the open dataset.`);
  return sample;
}

/** Makes this the model to evaluate, try and export, and frees the one before. */
export function setModel(next: TaskModel | undefined): void {
  if (model !== next) model?.dispose();
  model = next;
}

export function currentModel(): TaskModel {
  if (!model) throw new TabtrainError('no-model', 'There is no model yet. Train one or drop a checkpoint.');
  return model;
}

/** Lends the current model with the open dataset, split and prepared as in the model's run. */
export async function withModelAndData<Result>(work: (run: Run) => Promise<Result>): Promise<Result> {
  const trained = currentModel();
  const { data, trainer } = createRun(checkpointInfo(trained).config, { source: uneditedDataset() });
  try {
    await trained.setup(data);
    return await work({ model: trained, data, trainer });
  } finally {
    data.dispose();
  }
}

let lastJob: Promise<unknown> = Promise.resolve();

/** Runs jobs that fill the GPU, or time it, one after another. */
export function withDevice<Result>(job: () => Promise<Result>): Promise<Result> {
  const result = lastJob.then(job);
  lastJob = result.catch(() => undefined);
  return result;
}
