// Builds a classifier, head and all, from files that another library wrote.
import { specOf } from '../../backbones/create';
import { imageSizeOfPositions } from '../../backbones/identify';
import { isFromTorchvision } from '../../backbones/layouts';
import { type Backbone, buildBackbone, type BackboneSpec } from '../../backbones';
import { TabtrainError } from '../../common/errors';
import type { StateDict } from '../../common/host-tensor';
import { parseOptions } from '../../common/parse-options';
import type { JobOptions } from '../../common/progress';
import { createPreprocessing, type Preprocessing, preprocessingSchema } from '../../data/transforms/preprocessing';
import { ImageClassifier, type ImageClassifierOptions } from '../../tasks/classification/image-classifier';
import { type Architecture, findArchitecture } from './architecture';
import { nameClasses } from './classes';
import { withOneCopy } from './ema';
import { classesInFiles, type Facts, factsOf, withoutUndefined } from './facts';
import { asTwoClasses, type Head, readHead } from './head';
import type { ModelAnswers } from './options';
import { describePreprocessing, type ModelQuestion, ModelQuestionError } from './question';
import type { ModelFiles } from './source';

type Notice = (text: string) => void;

/** torchvision pads maps to whole windows where timm shrinks or shifts them. At multiples of this size neither happens. */
const SWIN_EXACT_SIZE = 224;

function refuseOtherTasks({ name, weights }: ModelFiles): void {
  if (![...weights.tensors.keys()].some((key) => /(^|\.)(fpn|neck|rpn|roi_heads|decoder|aspp)\./.test(key))) return;
  throw new TabtrainError(
    'unsupported-head',
    `${name} is another library's detector or segmentor, and Tabtrain opens only classifiers from other libraries. ` +
      `AutoTimm's detectors, too, compute their pyramid and boxes differently, so their heads would predict wrongly here. ` +
      'To train a new head on its backbone, give it to a model as "weights".',
  );
}

/** The preprocessing, and whether the files or the caller vouch for it. */
function settlePreprocessing(
  { backbone, body }: Architecture,
  facts: Facts,
  { imageSize, preprocessing: given }: ModelAnswers,
  head: Head,
): { preprocessing: Preprocessing; isSettled: boolean } {
  const { pretrainedConfig } = backbone;
  const [height, width] = pretrainedConfig.inputSize;
  // A position table tells the size to within a patch. Where it fits the config, the config is more exact.
  const positions = backbone.namedState().get('pos_embed');
  const fitsConfig = positions?.size === body.get('pos_embed')?.data.length;
  const size = fitsConfig ? (facts.likelyImageSize ?? height) : imageSizeOfPositions(backbone, body)!;
  const usual = createPreprocessing(size, pretrainedConfig);
  // fastai's Resize crops the whole of the shorter side.
  const habits = head.isFromFastai ? { cropPct: 1, interpolation: 'bilinear' } : {};
  const fields = {
    ...usual,
    ...habits,
    ...facts.preprocessing,
    ...withoutUndefined({ ...given, ...(imageSize && { imageSize }) }),
  };
  const hasSize = (imageSize ?? given?.imageSize) !== undefined;
  return {
    preprocessing: parseOptions(preprocessingSchema, fields, 'The preprocessing'),
    isSettled: hasSize || (facts.preprocessing !== undefined && height === width),
  };
}

async function specFor({ origin }: Architecture, { imageSize, ...rest }: Preprocessing): Promise<BackboneSpec> {
  const spec = await specOf(origin, { imageSize, trained: true });
  return { ...spec, pretrainedConfig: { ...spec.pretrainedConfig, ...rest, inputSize: [imageSize, imageSize] } };
}

function stateOf(body: StateDict, { neck, hidden, output }: Head): StateDict {
  const under = (prefix: string, entries: Iterable<[string, unknown]>): [string, unknown][] =>
    [...entries].map(([key, tensor]) => [prefix + key, tensor]);
  return new Map([
    ...under(neck ? 'backbone.body.' : 'backbone.', body),
    ...hidden.flatMap((layer, index) => under(`backbone.neck.${2 * index}.`, Object.entries(layer))),
    ...under('head.fc.', Object.entries(output)),
  ]) as StateDict;
}

function resized(backbone: Backbone, body: StateDict, files: ModelFiles, notice: Notice): StateDict {
  const { architecture, pretrainedConfig } = backbone.spec;
  const [size] = pretrainedConfig.inputSize;
  const weights = backbone.resampleWeights(body);
  if (architecture.startsWith('swin') && isFromTorchvision(files.weights.tensors) && size % SWIN_EXACT_SIZE !== 0) {
    notice(`At ${size} px torchvision's Swin cuts its windows differently, so scores differ from its own.`);
  } else if ([...weights].some(([key, tensor]) => tensor !== body.get(key))) {
    notice(`${files.name} was made for another image size, so its position tables are resampled for ${size} px.`);
  }
  return weights;
}

export async function openForeignModel(
  given: ModelFiles,
  answers: ModelAnswers,
  notice: Notice,
  job: JobOptions,
): Promise<ImageClassifier> {
  const files = { ...given, weights: withOneCopy(given.weights, answers.ema) };
  const { name: source } = files;
  refuseOtherTasks(files);
  const facts = factsOf(files);
  const architecture = await findArchitecture(files, facts, answers, job);
  const head = readHead(architecture.backbone, architecture.rest, source);

  // Notices wait until every question is answered, so that none is given twice.
  const notices = [...(facts.notices ?? [])];
  const [count] = head.output.weight.shape;
  const order = answers.sortClasses ? facts.classOrder : 'given';
  const clues = { given: answers.classes, inFile: classesInFiles(files, count), inDataset: answers.datasetClasses };
  const classes = nameClasses({ source, count, order, ...clues }, (text) => notices.push(text));
  const { preprocessing, isSettled } = settlePreprocessing(architecture, facts, answers, head);
  const { choices, origin } = architecture;
  const question: ModelQuestion = {
    source,
    ...(choices.length > 1 && { backbone: { choices } }),
    ...(!Array.isArray(classes) && { classes }),
    ...(!isSettled && { preprocessing: { suggested: preprocessing } }),
  };
  if (!Array.isArray(classes) || question.backbone || question.preprocessing) throw new ModelQuestionError(question);

  for (const text of notices) notice(text);
  if (files.weights.isEma) notice(`The EMA weights of ${source} are used, as timm would use them.`);
  if (!facts.preprocessing)
    notice(`${source} records no preprocessing. This is used: ${describePreprocessing(preprocessing)}.`);
  if (head.hidden.length > 0 && !head.isFromFastai) {
    notice(`${source} does not say which activation lies between the layers of its head. ReLU is used.`);
  }
  const spec = await specFor(architecture, preprocessing);
  const body = resized(await buildBackbone(spec), architecture.body, files, notice);
  const multiLabel = answers.multiLabel ?? facts.model?.multiLabel ?? classes.length === 1;
  const { img_size: _size, ...backboneArgs } = origin.args;
  const model = new ImageClassifier({
    ...(files.origin?.repository && !answers.backbone
      ? { backbone: source }
      : { backbone: origin.architecture, weightsFile: source }),
    ...(Object.keys(backboneArgs).length > 0 && { backboneArgs }),
    ...withoutUndefined(facts.model ?? {}),
    multiLabel,
    ...answers.model,
  } as ImageClassifierOptions);
  job.signal?.throwIfAborted();
  await model.build({
    classes,
    multiLabel,
    preprocessing,
    backbone: { ...spec, ...(head.neck && { neck: head.neck }) },
  });
  try {
    model.loadStateDict(
      stateOf(body, classes.length === count ? head : { ...head, output: asTwoClasses(head.output) }),
    );
  } catch (error) {
    model.dispose();
    throw error;
  }
  return model;
}
