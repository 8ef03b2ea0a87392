import { csvText } from '../../../common/csv';
import type { Dataset, Sample, SplitName } from '../../../data/dataset';
import { recordTraining } from '../../../data/training-record';
import type { ImageClassifier } from '../../../tasks/classification/image-classifier';
import { jsonFile, textFile, type ExportedFile } from '../../exporter';
import { codeBlock, paragraphs } from '../../markdown';
import { programFile, pythonProgram } from '../../programs';
import { pickOptions } from '../../pytorch/autotimm-config';
import { imagePath } from '../../pytorch/image-files';
import type { TaskProject } from '../task-export';
import { augmentationOf, trainingSettings } from './training-settings';
import { torchvisionTransforms } from './torchvision-transforms';

const AUTOTIMM_OPTIONS = ['multiLabel', 'threshold', 'headDropout', 'labelSmoothing', 'mixupAlpha'];

/** AutoTimm's checkpoint records this name, by which `openModel` knows that its head is in labels.json's order. */
const LABEL_COLUMN = 'numbered_label';

const USAGE = paragraphs(
  codeBlock(
    'sh',
    'pip install -r requirements.txt',
    'torchrun --nproc_per_node=2 train.py  # one machine, one process for each GPU',
    'torchrun --nnodes=2 --node_rank=0 --master_addr=HOST --nproc_per_node=8 train.py  # on each machine, with its rank',
    'CHECKPOINT=output/best.safetensors python predict.py photo.jpg',
  ),
  'train.py validates checkpoint.safetensors, trains on with a fresh optimizer and a cosine schedule, and prints one ' +
    'line of JSON an epoch. It writes output/best.safetensors and output/last.safetensors; drop either into the studio. ' +
    'Its settings are in training.json, and `python train.py --help` lists those that a flag changes.',
  'With PyTorch 1.13 on Python 3.11, as in Debian 12, torchrun starts only if you add `--redirects=2 --tee=2`.',
  'train.csv and val.csv are the exact split. Each label there starts with its class number.',
  "config.yaml describes the run to AutoTimm, with this model's class order and preprocessing. checkpoint.safetensors holds the current weights under AutoTimm's keys:",
  codeBlock(
    'python',
    'from checkpoint import read_checkpoint',
    '',
    'state, metadata = read_checkpoint("checkpoint.safetensors")',
  ),
);

/** AutoTimm sorts labels, so a leading number keeps the model's order. It also stops a name from being a formula. */
function numberedLabels(classes: readonly string[]): string[] {
  return classes.map((name, index) => `${String(index).padStart(String(classes.length - 1).length, '0')}_${name}`);
}

function csvSplit({ multiLabel }: ImageClassifier, { splits, classes }: Dataset, split: SplitName): ExportedFile {
  const labels = numberedLabels(classes);
  const cells = (sample: Sample): (string | number)[] =>
    multiLabel ? labels.map((_, index) => Number(sample.labels.includes(index))) : [labels[sample.labels[0]]];
  const rows = splits[split].map((sample) => [imagePath(sample), ...cells(sample)]);
  return textFile(`${split}.csv`, csvText([['image_path', ...(multiLabel ? labels : [LABEL_COLUMN])], ...rows]));
}

export const project: TaskProject<ImageClassifier> = {
  usage: USAGE,
  splitFile: csvSplit,

  files: (model, data) => [
    programFile('pytorch/train.py'),
    programFile('pytorch/model.py'),
    jsonFile('training.json', trainingSettings(model, data)),
    jsonFile('trained-on.json', recordTraining(data.dataset, model.trainedOn)),
    ...pythonProgram(model, 'pytorch', ['torch', 'torchvision', 'timm']),
  ],

  autotimm(model, splits) {
    const { multiLabel, config, preprocessing } = model;
    const files = Object.fromEntries(splits.map((split) => [`${split}_csv`, `${split}.csv`]));
    return {
      model: { className: 'ImageClassifier', options: pickOptions({ ...config, multiLabel }, AUTOTIMM_OPTIONS) },
      data: {
        className: multiLabel ? 'MultiLabelImageDataModule' : 'ImageDataModule',
        options: {
          image_dir: '.',
          ...files,
          ...(!multiLabel && { label_column: LABEL_COLUMN }),
          ...torchvisionTransforms(preprocessing, augmentationOf(model)),
        },
      },
    };
  },
};
