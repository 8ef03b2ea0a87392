// Unlike `configToYaml`, this writes only options that AutoTimm has, and points them at the project's own files.
import { stringify } from 'yaml';
import { snakeCase } from '../../common/spelling';
import type { DataModule } from '../../data/modules/data-module';
import type { SplitName } from '../../data/dataset';
import type { TaskModel } from '../../tasks/registry';
import { checkpointInfo } from '../../training/checkpoint';
import { CLASS_NAMES } from '../../training/config/file/class-names';
import { startedFromHub } from '../starting-weights';

const MODEL_OPTIONS = ['optimizer', 'weightDecay', 'scheduler', 'freezeBackbone'];
const TASK_OPTIONS = {
  classification: ['multiLabel', 'threshold', 'headDropout', 'labelSmoothing', 'mixupAlpha'],
  detection: [
    'fpnChannels',
    'headNumConvs',
    'focalAlpha',
    'focalGamma',
    'strides',
    'scoreThresh',
    'nmsThresh',
    'maxDetectionsPerImage',
  ],
};
const TRAINER_OPTIONS = ['maxEpochs', 'gradientClipVal', 'accumulateGradBatches'];

function pick(options: object, names: string[]): object {
  const entries = Object.entries(options).filter(([name]) => names.includes(name));
  return Object.fromEntries(entries.map(([name, value]) => [snakeCase(name), value]));
}

function backboneOption(model: TaskModel): string | object {
  const { config } = model;
  const { spec } = model.backbone;
  const pretrained = startedFromHub(model);
  if (pretrained && !config.backboneArgs && !('img_size' in spec.args)) return config.backbone;
  return { model_name: pretrained ? config.backbone : spec.architecture, pretrained, extra_kwargs: spec.args };
}

export function autotimmConfig(
  model: TaskModel,
  data: DataModule,
  { splits, lr }: { splits: SplitName[]; lr: number },
): string {
  const multiLabel = model.task === 'classification' && model.multiLabel;
  const names = CLASS_NAMES[model.task];
  const files = splits.map((split) =>
    model.task === 'detection'
      ? { [`${split}_images_dir`]: 'images', [`${split}_ann_file`]: `${split}.json` }
      : { image_dir: '.', [`${split}_csv`]: `${split}.csv` },
  );
  const config = {
    model: {
      class_path: `autotimm.${names.model}`,
      init_args: {
        backbone: backboneOption(model),
        num_classes: model.classes.length,
        lr,
        ...pick({ ...model.config, multiLabel }, [...MODEL_OPTIONS, ...TASK_OPTIONS[model.task]]),
      },
    },
    data: {
      class_path: `autotimm.${multiLabel ? 'MultiLabelImageDataModule' : names.data}`,
      init_args: {
        ...Object.assign({}, ...files),
        image_size: model.preprocessing.imageSize,
        batch_size: data.batchSize,
      },
    },
    trainer: { ...pick(checkpointInfo(model).config.trainer, TRAINER_OPTIONS), tuner_config: false },
  };
  // PyYAML takes 1e-7 for text, and 1.0e-7 for a number.
  return stringify(config, { version: '1.1', aliasDuplicateObjects: false }).replace(/(: \d)(e-\d+)$/gm, '$1.0$2');
}
