// Unlike `configToYaml`, this writes only options that AutoTimm has, and points them at the project's own files.
import { stringify } from 'yaml';
import { snakeCase } from '../../common/spelling';
import type { DataModule } from '../../data/modules/data-module';
import type { TaskModule } from '../../tasks/task-module';
import { checkpointInfo } from '../../training/checkpoint';
import { startedFromHub } from '../starting-weights';
import type { AutotimmSection } from '../tasks/task-export';
import { finalStage } from './final-stage';

const MODEL_OPTIONS = ['optimizer', 'weightDecay', 'scheduler', 'freezeBackbone'];
const TRAINER_OPTIONS = ['maxEpochs', 'gradientClipVal', 'accumulateGradBatches'];

/** The named options, in snake_case. */
export function pickOptions(options: object, names: string[]): object {
  const entries = Object.entries(options).filter(([name]) => names.includes(name));
  return Object.fromEntries(entries.map(([name, value]) => [snakeCase(name), value]));
}

function backboneOption(model: TaskModule): string | object {
  const { config } = model;
  const { spec } = model.backbone;
  const pretrained = startedFromHub(model);
  if (pretrained && !config.backboneArgs && !('img_size' in spec.args)) return config.backbone;
  return { model_name: pretrained ? config.backbone : spec.architecture, pretrained, extra_kwargs: spec.args };
}

export function autotimmConfig(
  model: TaskModule,
  data: DataModule,
  task: Record<'model' | 'data', AutotimmSection>,
): string {
  const config = {
    model: {
      class_path: `autotimm.${task.model.className}`,
      init_args: {
        backbone: backboneOption(model),
        num_classes: model.classes.length,
        lr: finalStage(model).lr,
        ...pickOptions(model.config, MODEL_OPTIONS),
        ...task.model.options,
      },
    },
    data: {
      class_path: `autotimm.${task.data.className}`,
      init_args: { image_size: model.preprocessing.imageSize, batch_size: data.batchSize, ...task.data.options },
    },
    trainer: { ...pickOptions(checkpointInfo(model).config.trainer, TRAINER_OPTIONS), tuner_config: false },
  };
  // PyYAML takes 1e-7 for text, and 1.0e-7 for a number.
  return stringify(config, { version: '1.1', aliasDuplicateObjects: false }).replace(/(: \d)(e-\d+)$/gm, '$1.0$2');
}
