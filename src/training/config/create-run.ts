import type { DataSource } from '../../common/data-source';
import { TabtrainError } from '../../common/errors';
import type { DataModule } from '../../data/modules/data-module';
import type { Dataset } from '../../data/dataset';
import { TASKS, type TaskModel } from '../../tasks/registry';
import { AutoTrainer, type TrainerExtras } from '../auto-trainer';
import { parseRunConfig, withPreset, type RunConfigInput } from './schema';

/** What a run needs besides its config. `logger` replaces the config's loggers. */
export interface RunInputs extends TrainerExtras {
  /** Files, or a dataset that is already open. A built-in `datasetName` needs none. */
  source?: DataSource | Dataset;
  /** The file that `model.weightsFile` names. */
  weights?: Blob;
}

export interface Run {
  model: TaskModel;
  data: DataModule;
  trainer: AutoTrainer;
}

/** The model, data module and trainer that a config describes. Nothing is read or downloaded until `fit`. */
export function createRun(input: RunConfigInput, { source, weights, logger, ...extras }: RunInputs = {}): Run {
  const config = parseRunConfig(input);
  if (config.custom) {
    throw new TabtrainError(
      'invalid-config',
      `The config is for "${config.task}", a task class of your own. Construct it in code.`,
    );
  }
  const maxEpochs = withPreset(input).trainer?.maxEpochs;
  const { Model, Data } = TASKS[config.task];
  // A table of labels reads differently when the model says that it is multi-label.
  const multiLabel = config.data.multiLabel ?? ('multiLabel' in config.model ? config.model.multiLabel : undefined);
  return {
    model: new Model({ ...config.model, weights } as never),
    data: new Data({ ...config.data, multiLabel, source } as never),
    trainer: new AutoTrainer({ ...config.trainer, maxEpochs, ...extras, ...(logger !== undefined && { logger }) }),
  };
}
