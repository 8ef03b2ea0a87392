import { counted } from '../common/counted';
import { isNonCommercial } from '../common/licence';
import type { DataModule } from '../data/modules/data-module';
import { SPLIT_NAMES } from '../data/dataset';
import { TARGETS } from '../data/targets/registry';
import { recordTraining } from '../data/training-record';
import type { Preprocessing } from '../data/transforms/preprocessing';
import { isBuiltIn } from '../tasks/registry';
import type { TaskModule } from '../tasks/task-module';
import { checkpointInfo } from '../training/checkpoint';
import type { ExportFormatName } from './exporter';
import { escapeMarkdown, paragraphs, table } from './markdown';
import { runFactsOf } from './run-facts';
import { licenceOf } from './starting-weights';
import { taskExportOf } from './tasks/table';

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
export function describeGraph(model: TaskModule, layout: 'channels-first' | 'channels-last'): string {
  const { imageSize: size } = model.preprocessing;
  const shape = layout === 'channels-first' ? `3, ${size}, ${size}` : `${size}, ${size}, 3`;
  const outputs = taskExportOf(model).describeOutputs(model);
  return `The input is \`images\`, float32 [batch, ${shape}], RGB from 0 to 255. The graph normalises it. ${outputs}`;
}

function dataSection(model: TaskModule, data?: DataModule): string {
  const { classes, trainedOn } = model;
  const record = trainedOn ?? (data && recordTraining(data.dataset));
  const splits = SPLIT_NAMES.filter((split) => record?.splits[split].images);
  const countsOf = (name: string): number[] =>
    splits.map((split) => record!.splits[split].classCounts[record!.classes.indexOf(name)] ?? 0);
  const sizes = splits.map((split) => `${record!.splits[split].images} in ${split}`).join(', ');
  const unit = isBuiltIn(model) ? TARGETS[model.task].noun[1] : 'labels';
  return paragraphs(
    !trainedOn &&
      `The model has no record of what it trained on.${data ? ' These counts are of the data given at export.' : ''}`,
    record && `Images: ${sizes}. The table counts ${unit}.`,
    trainedOn?.earlierHashes && 'That is the latest run. The model had been trained before it.',
    table([['Index', 'Class', ...splits], ...classes.map((name, index) => [index, name, ...countsOf(name)])]),
  );
}

function recipeSection(model: TaskModule): string {
  const { config, result } = checkpointInfo(model);
  if (!result && !model.trainedOn) return 'No run of Tabtrain is recorded for these weights.';
  const { data, trainer } = config;
  const { backbone, optimizer, weightDecay, scheduler, freezeBackbone, seed } = model.config;
  const stages = model.planStages(trainer.maxEpochs, runFactsOf(model)).map(({ name, epochs, lr }) => {
    return `${name}, up to ${epochs} ${epochs === 1 ? 'epoch' : 'epochs'} at learning rate ${Number(lr.toPrecision(3))}`;
  });
  const settings = table([
    ['Setting', 'Value'],
    ['Backbone', freezeBackbone ? `${backbone}, frozen` : backbone],
    ['Stages', stages.join('; then ')],
    ['Optimizer', `${optimizer}, weight decay ${weightDecay}`],
    ['Scheduler', scheduler ?? 'none'],
    ['Batch size', data.batchSize ?? 'default'],
    ['Augmentation', data.trainTransforms?.map(({ name }) => name).join(', ') ?? data.augmentationPreset],
    ['Seed', trainer.seed ?? seed],
  ]);
  return paragraphs(settings, ...Object.values(model.choices).map(({ summary }) => escapeMarkdown(summary)));
}

function metricsSection(model: TaskModule): string {
  const { result } = checkpointInfo(model);
  const rows = Object.entries(result?.metrics ?? {}).map(([name, value]) => [name, Number(value.toPrecision(4))]);
  if (!result || rows.length === 0) return 'These weights have not been validated.';
  const images = model.trainedOn?.splits.val.images;
  const caution = images
    ? ` Its ${counted(images, 'validation image')} also chose the best epoch, so they flatter the model a little.`
    : '';
  return paragraphs(
    `Measured on these weights, after epoch ${result.epoch}.${caution}`,
    table([['Metric', 'Value'], ...rows]),
  );
}

function licenceSection(model: TaskModule): string {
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
export function modelCard(model: TaskModule, { format, usage, warnings, data }: CardContents): string {
  const { mean, std } = model.preprocessing;
  const licence = licenceOf(model);
  const { pipelineTag, noun } = taskExportOf(model);
  const frontMatter = [
    ...(pipelineTag ? [`pipeline_tag: ${pipelineTag}`] : []),
    ...(format === 'timm' ? ['library_name: timm'] : []),
    ...(licence ? [`license: ${JSON.stringify(licence)}`] : []),
  ];
  const card = paragraphs(
    frontMatter.length > 0 && ['---', ...frontMatter, '---'].join('\n'),
    `# ${escapeMarkdown(model.backbone.spec.architecture)} ${noun}`,
    `Exported from Tabtrain. It has ${model.parameterCount().toLocaleString('en')} parameters. labels.json lists its classes in the order of its outputs.`,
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
