import type { DataModule } from '../../data/modules/data-module';
import { SPLIT_NAMES } from '../../data/dataset';
import type { ImageClassifier } from '../../tasks/classification/image-classifier';
import { saveCheckpoint } from '../../training/checkpoint';
import { jsonFile, textFile, type ExportedFile, type Exporter } from '../exporter';
import { codeBlock, paragraphs } from '../markdown';
import { programFile, pythonProgram } from '../programs';
import { autotimmConfig } from './autotimm-config';
import { cocoSplit, csvSplit, imageFiles } from './split-files';
import { finalStage, trainingSettings } from './training-settings';

function classifierFiles(model: ImageClassifier, data: DataModule): ExportedFile[] {
  return [
    programFile('pytorch/train.py'),
    programFile('pytorch/model.py'),
    jsonFile('training.json', trainingSettings(model, data)),
    ...pythonProgram('pytorch', ['torch', 'torchvision', 'timm']),
  ];
}

const CLASSIFIER_USAGE = paragraphs(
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
);

const DETECTOR_USAGE =
  'train.json and val.json are the exact split in COCO format, with category ids counted from 1 in the order of labels.json.';

const AUTOTIMM_USAGE = paragraphs(
  "config.yaml describes the run to AutoTimm. checkpoint.safetensors holds the current weights under AutoTimm's keys:",
  codeBlock(
    'python',
    'from checkpoint import read_checkpoint',
    '',
    'state, metadata = read_checkpoint("checkpoint.safetensors")',
  ),
);

export const exporter: Exporter = {
  async write(model, { data: given, includeImages = true, ...job }) {
    const data = given!;
    const { dataset } = data;
    const splits = SPLIT_NAMES.filter((split) => dataset.splits[split].length > 0);
    const written = SPLIT_NAMES.filter((split) => split !== 'test' || splits.includes(split));
    const isDetector = model.task === 'detection';
    return {
      files: [
        { path: 'checkpoint.safetensors', data: await saveCheckpoint(model) },
        programFile('pytorch/checkpoint.py'),
        textFile('config.yaml', autotimmConfig(model, data, { splits, lr: finalStage(model).lr })),
        ...written.map((split) =>
          isDetector ? cocoSplit(dataset, split) : csvSplit(dataset, split, model.multiLabel),
        ),
        ...(isDetector ? [] : classifierFiles(model, data)),
        ...(includeImages ? await imageFiles(dataset, job) : []),
      ],
      usage: paragraphs(
        !includeImages && "The images are not included. Link the dataset's folder here as `images` first.",
        isDetector ? DETECTOR_USAGE : CLASSIFIER_USAGE,
        AUTOTIMM_USAGE,
      ),
    };
  },
};
