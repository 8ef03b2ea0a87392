import { isNonCommercial } from '../common/licence';
import type { DataModule } from '../data/modules/data-module';
import { countClasses, SPLIT_NAMES } from '../data/dataset';
import type { Preprocessing } from '../data/transforms/preprocessing';
import type { TaskModel } from '../tasks/registry';
import { checkpointInfo } from '../training/checkpoint';
import type { ExportFormatName } from './formats';
import { escapeMarkdown, paragraphs, table } from './markdown';
import { licenceOf } from './starting-weights';

const PIPELINES = { classification: 'image-classification', detection: 'object-detection' };

/** The resize rule in one sentence. */
export function describeResizing({ imageSize, cropPct, cropMode, interpolation }: Preprocessing): string {
  const side = Math.floor(imageSize / cropPct);
  const square = `${imageSize} x ${imageSize}`;
  const [resize, place] = {
    center: [`its shorter side to ${side}`, `crop the central ${square}`],
    squash: [`it to ${side} x ${side}`, `crop the central ${square}`],
    border: [`its longer side to ${side}`, `crop the central ${square}, padding with the mean colour`],
    letterbox: [`its longer side to ${imageSize}`, `put it at the top left of a ${square} square of the mean colour`],
  }[cropMode];
  return `Turn the image upright, flatten it on white, resize ${resize} pixels with Pillow's ${interpolation} filter, and ${place}.`;
}

/** What goes into an ONNX or TF.js graph, and what comes out. */
export function describeGraph(model: TaskModel, layout: 'channels-first' | 'channels-last'): string {
  const { imageSize: size } = model.preprocessing;
  const shape = layout === 'channels-first' ? `3, ${size}, ${size}` : `${size}, ${size}, 3`;
  const count = model.classes.length;
  const outputs =
    model.task === 'detection'
      ? `The outputs are \`boxes\` [batch, points, 4], as x1, y1, x2, y2 in the input's pixels, and \`scores\` [batch, points, ${count}], both before non-maximum suppression.`
      : `The output is \`logits\` [batch, ${count}]; a ${model.isBinary ? 'sigmoid' : 'softmax'} makes them probabilities.`;
  return `The input is \`images\`, float32 [batch, ${shape}], RGB from 0 to 255. The graph normalises it. ${outputs}`;
}

function dataSection({ task, classes }: TaskModel, data?: DataModule): string {
  const splits = data ? SPLIT_NAMES.filter((split) => data.samples(split).length > 0) : [];
  const counts = splits.map((split) => countClasses(data!.samples(split), classes.length));
  const sizes = splits.map((split) => `${data!.samples(split).length} in ${split}`).join(', ');
  return paragraphs(
    data ? `Images: ${sizes}. The table counts ${task === 'detection' ? 'boxes' : 'images'}.` : undefined,
    table([
      ['Index', 'Class', ...splits],
      ...classes.map((name, index) => [index, name, ...counts.map((perClass) => perClass[index])]),
    ]),
  );
}

function recipeSection(model: TaskModel): string {
  const { data, trainer } = checkpointInfo(model).config;
  const { backbone, optimizer, weightDecay, scheduler, freezeBackbone, seed } = model.config;
  const stages = model.planStages(trainer.maxEpochs).map(({ name, epochs, lr }) => {
    return `${name}, up to ${epochs} ${epochs === 1 ? 'epoch' : 'epochs'} at rate ${Number(lr.toPrecision(3))}`;
  });
  return table([
    ['Setting', 'Value'],
    ['Backbone', freezeBackbone ? `${backbone}, frozen` : backbone],
    ['Stages', stages.join('; then ')],
    ['Optimizer', `${optimizer}, weight decay ${weightDecay}`],
    ['Scheduler', scheduler ?? 'none'],
    ['Batch size', data.batchSize ?? 'default'],
    ['Augmentation', data.trainTransforms?.map(({ name }) => name).join(', ') ?? data.augmentationPreset],
    ['Seed', trainer.seed ?? seed],
  ]);
}

function metricsSection(model: TaskModel): string {
  const { result } = checkpointInfo(model);
  const rows = Object.entries(result?.metrics ?? {}).map(([name, value]) => [name, Number(value.toPrecision(4))]);
  if (!result || rows.length === 0) return 'These weights have not been validated.';
  return paragraphs(`Measured on these weights, after epoch ${result.epoch}.`, table([['Metric', 'Value'], ...rows]));
}

function licenceSection(model: TaskModel): string {
  const { backbone, weightsFile } = model.config;
  if (!model.isPretrained) return 'Training started from random weights, so no licence of pretrained weights applies.';
  const licence = licenceOf(model);
  const origin = `Training started from the weights of ${escapeMarkdown(weightsFile ?? backbone)}`;
  if (licence === undefined) return `${origin}, whose licence is not recorded. Check it before you share this model.`;
  const warning = isNonCommercial(licence) ? ' **It does not allow commercial use.**' : '';
  return `${origin}, whose licence is ${escapeMarkdown(licence)}.${warning}`;
}

interface CardContents {
  format: ExportFormatName;
  usage: string;
  warnings: string[];
  data?: DataModule;
}

/** README.md, with the front matter that the Hugging Face hub reads. */
export function modelCard(model: TaskModel, { format, usage, warnings, data }: CardContents): string {
  const { mean, std } = model.preprocessing;
  const licence = licenceOf(model);
  const frontMatter = [
    `pipeline_tag: ${PIPELINES[model.task]}`,
    ...(format === 'timm' ? ['library_name: timm'] : []),
    ...(licence ? [`license: ${JSON.stringify(licence)}`] : []),
  ];
  const kind = model.task === 'detection' ? 'FCOS detector' : 'classifier';
  const card = paragraphs(
    ['---', ...frontMatter, '---'].join('\n'),
    `# ${escapeMarkdown(model.backbone.spec.architecture)} ${kind}`,
    `Trained with Tabtrain. It has ${model.parameterCount().toLocaleString('en')} parameters. labels.json lists its classes in the order of its outputs.`,
    ...warnings.map((warning) => `**Warning:** ${escapeMarkdown(warning)}`),
    '## Use',
    usage,
    '## Preprocessing',
    `${describeResizing(model.preprocessing)} preprocess.py and preprocess.mjs do this exactly, from the settings in inference.json.`,
    `Normalising is \`(value / 255 - mean) / std\`, with mean ${mean.join(', ')} and std ${std.join(', ')}.`,
    '## Data',
    dataSection(model, data),
    '## Recipe',
    recipeSection(model),
    '## Metrics',
    metricsSection(model),
    '## Licence',
    licenceSection(model),
  );
  return `${card}\n`;
}
