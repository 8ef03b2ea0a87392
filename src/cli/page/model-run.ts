// Opens the model and the dataset that a command names.
import { TabtrainError } from '../../common/errors';
import { checkpointInfo, createRun, ModelQuestionError, openModel } from '../../index';
import type { Dataset, DatasetOptions, RunConfig, TaskModel } from '../../index';
import { withoutSource } from '../path-options';
import { download, job, tellHost } from './host';
import type { SharedDataset, SharedModel } from './protocol';

const FLAGS = {
  backbone: '--backbone',
  classes: '--classes',
  imageSize: '--image-size',
  preprocessing: '--mean, --std, --crop-pct, --crop-mode or --interpolation',
};

/** Without its edits or an automatic split, which the workflows add. */
async function readDataset(
  config: Partial<RunConfig>,
  { files, options }: SharedDataset<DatasetOptions>,
): Promise<Dataset> {
  const reading = { ...withoutSource(config.data ?? {}), ...options, edits: undefined, valSplit: 0 };
  const { data } = createRun({ task: config.task, model: config.model, data: reading } as RunConfig, { source: files });
  await data.setup(job);
  return data.dataset;
}

/** The files, read as the model's run read its own. */
export function openDatasetFor(model: TaskModel, dataset: SharedDataset<DatasetOptions>): Promise<Dataset> {
  return readDataset(checkpointInfo(model).config, dataset);
}

/** `dataset` lends its class names to a file that has none. */
export async function openSharedModel(
  { source, answers }: SharedModel,
  dataset?: SharedDataset<DatasetOptions>,
): Promise<TaskModel> {
  const opened = typeof source === 'string' || Array.isArray(source) ? source : await download(source);
  const open = async (datasetClasses?: readonly string[]): Promise<TaskModel> => {
    const notices: string[] = [];
    try {
      const model = await openModel(opened, {
        ...answers,
        ...job,
        datasetClasses,
        onNotice: (text) => notices.push(text),
      });
      for (const notice of notices) await tellHost('notice', notice);
      return model;
    } catch (error) {
      if (!(error instanceof ModelQuestionError)) throw error;
      if (!error.question.classes || !dataset || datasetClasses)
        throw new TabtrainError(error.code, error.explain(FLAGS));
      return open((await readDataset({ task: 'classification' }, dataset)).classes);
    }
  };
  return open();
}
