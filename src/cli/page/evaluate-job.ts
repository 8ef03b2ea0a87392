import type { RemoteFile } from '../../common/data-source';
import { createRun, loadFromCheckpoint } from '../../index';
import type { DataModule, DatasetOptions, MetricValues, RunConfig } from '../../index';
import { download, job, tellHost } from './host';
import { runOfModel } from './model-run';
import type { SharedDataset } from './protocol';

interface EvaluateRequest {
  model: RemoteFile;
  dataset: SharedDataset<DatasetOptions>;
  stage: 'validate' | 'test';
  /** Whether the user named the dataset, which otherwise is the one that the model was trained on. */
  isNamed: boolean;
}

/** Data without splits, such as one folder of class folders, is read as training images. Here all of it is the test. */
async function withTestSplit(data: DataModule): Promise<DataModule> {
  await data.setup(job);
  const { train, val, test } = data.dataset.splits;
  if (val.length + test.length > 0) return data;
  await tellHost('notice', `The data has no splits, so all its ${train.length} images are tested.`);
  const source = { ...data.dataset, splits: { train: [], val: [], test: train } };
  return createRun({ task: data.task, data: { ...data.config, edits: undefined } } as RunConfig, { source }).data;
}

export async function evaluate({ model: file, dataset, stage, isNamed }: EvaluateRequest): Promise<MetricValues> {
  const model = await loadFromCheckpoint(await download(file));
  const options = { ...dataset.options, ...(stage === 'test' && { valSplit: 0 }) };
  const { trainer, data } = runOfModel(model, { ...dataset, options });
  return trainer[stage](model, stage === 'test' && isNamed ? await withTestSplit(data) : data, { signal: job.signal });
}
