import type { StateDict } from '../../common/host-tensor';
import type { TaskModule } from '../../tasks/task-module';
import { writeSafetensors } from '../../weights';
import { jsonFile, type Exporter } from '../exporter';
import { codeBlock, paragraphs } from '../markdown';
import { PYTHON_COMMAND, pythonProgram } from '../programs';
import { licenceOf } from '../starting-weights';
import { taskExportOf } from '../tasks/table';

/** The backbone's keys as they are, and the head wherever timm keeps its classifier. */
async function timmStateDict(model: TaskModule): Promise<StateDict> {
  const renamed = (key: string): string[] =>
    key.startsWith('backbone.')
      ? [key.slice('backbone.'.length)]
      : model.backbone.classifierKeys.map((classifier) => key.replace('head.fc', classifier));
  return new Map([...(await model.stateDict())].flatMap(([key, tensor]) => renamed(key).map((name) => [name, tensor])));
}

function timmConfig(model: TaskModule): object {
  const { classes, backbone } = model;
  const { imageSize, interpolation, cropPct, cropMode, mean, std } = model.preprocessing;
  const { spec, classifierKeys } = backbone;
  return {
    architecture: spec.architecture,
    num_classes: classes.length,
    num_features: backbone.numFeatures,
    label_names: classes,
    ...taskExportOf(model).timmConfig?.(model),
    model_args: spec.args,
    pretrained_cfg: {
      custom_load: false,
      input_size: [3, imageSize, imageSize],
      fixed_input_size: spec.pretrainedConfig.fixedInputSize,
      interpolation,
      crop_pct: cropPct,
      crop_mode: cropMode,
      mean,
      std,
      num_classes: classes.length,
      classifier: classifierKeys.length === 1 ? classifierKeys[0] : classifierKeys,
      license: licenceOf(model),
    },
  };
}

export const exporter: Exporter = {
  write: async (model) => ({
    files: [
      { path: 'model.safetensors', data: writeSafetensors(await timmStateDict(model)) },
      jsonFile('config.json', timmConfig(model)),
      ...pythonProgram(model, 'timm', ['timm>=1.0.16']),
    ],
    usage: paragraphs(
      codeBlock('sh', PYTHON_COMMAND),
      'This folder is laid out as a Hugging Face repository. Once it is uploaded, `hf-hub:owner/name` loads it too.',
      codeBlock(
        'python',
        'import timm',
        '',
        'model = timm.create_model("local-dir:path/to/this/folder", pretrained=True).eval()',
        'transform = timm.data.create_transform(**timm.data.resolve_model_data_config(model))',
        'labels = model.pretrained_cfg["label_names"]',
      ),
    ),
  }),
};
