import type { Dataset, SplitName } from '../../../data/dataset';
import type { ObjectDetector } from '../../../tasks/detection/fcos/object-detector';
import { jsonFile, type ExportedFile } from '../../exporter';
import { paragraphs } from '../../markdown';
import { pickOptions } from '../../pytorch/autotimm-config';
import type { TaskProject } from '../task-export';

const AUTOTIMM_OPTIONS = [
  'fpnChannels',
  'headNumConvs',
  'focalAlpha',
  'focalGamma',
  'strides',
  'scoreThresh',
  'nmsThresh',
  'maxDetectionsPerImage',
];

function cocoSplit({ splits, classes }: Dataset, split: SplitName): ExportedFile {
  const samples = splits[split];
  const annotations = samples.flatMap(({ boxes }, index) =>
    boxes.map(({ x, y, width, height, label, area, crowd }) => {
      return { image_id: index + 1, category_id: label + 1, bbox: [x, y, width, height], area, iscrowd: Number(crowd) };
    }),
  );
  return jsonFile(`${split}.json`, {
    images: samples.map(({ file, width, height }, index) => ({ id: index + 1, file_name: file.path, width, height })),
    annotations: annotations.map((annotation, index) => ({ id: index + 1, ...annotation })),
    categories: classes.map((name, index) => ({ id: index + 1, name })),
  });
}

export const project: TaskProject<ObjectDetector> = {
  usage: paragraphs(
    'train.json and val.json are the exact split in COCO format, with category ids counted from 1 in the order of labels.json.',
    "config.yaml describes the run to AutoTimm, which starts it afresh. Its feature pyramid and box scale differ from Tabtrain's, so of checkpoint.safetensors only the `backbone.*` weights carry over. `read_checkpoint` in checkpoint.py reads them.",
  ),
  splitFile: (_, dataset, split) => cocoSplit(dataset, split),
  files: () => [],

  autotimm({ config }, splits) {
    const files = splits.flatMap((split) => [
      [`${split}_images_dir`, 'images'],
      [`${split}_ann_file`, `${split}.json`],
    ]);
    return {
      model: { className: 'ObjectDetector', options: pickOptions(config, AUTOTIMM_OPTIONS) },
      data: { className: 'DetectionDataModule', options: Object.fromEntries(files) },
    };
  },
};
