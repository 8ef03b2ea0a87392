// Translates a Detectron2 config into AutoTimm's layout. Where the file is silent, Detectron2's defaults apply.
import { TabtrainError } from '../../common/errors';
import { Detectron2Settings } from './detectron2-settings';
import { invalid, type Mapping } from '../../common/config-section';

/** What a Detectron2 config's translation must know about the dataset. */
export interface DatasetCounts {
  trainImages: number;
  classCount: number;
}

export interface Detectron2Options {
  /** Called only for a Detectron2 file, which counts iterations where Tabtrain counts epochs. */
  countData?: () => DatasetCounts | undefined | Promise<DatasetCounts | undefined>;
  /** The file that a Detectron2 file names as its `_BASE_`, by its path from the first file's folder. */
  readBase?: (path: string) => Blob | undefined | Promise<Blob | undefined>;
}

const SECTIONS = ['_BASE_', 'MODEL', 'SOLVER', 'DATASETS', 'DATALOADER', 'INPUT', 'TEST'];
const DEPTHS = [18, 34, 50, 101, 152];
const MAX_BASES = 16;
const SIZE_STEP = 32;

export function isDetectron2Config(document: Mapping): boolean {
  return SECTIONS.some((section) => Object.hasOwn(document, section));
}

async function gather(
  document: Mapping,
  loadBase: (path: string) => Promise<Mapping | undefined>,
  notices: string[],
): Promise<{ settings: Detectron2Settings; missingBase: string }> {
  const settings = new Detectron2Settings();
  let [current, folder] = [document, ''];
  for (let depth = 0; depth < MAX_BASES; depth++) {
    const { _BASE_: base, ...values } = current;
    settings.add(values);
    if (typeof base !== 'string') return { settings, missingBase: '' };
    const path = base.startsWith('/') ? base : folder + base;
    const next = await loadBase(path);
    if (!next) {
      notices.push(`The base config ${base} was not found, so Detectron2's defaults stand in for its values.`);
      return { settings, missingBase: base };
    }
    [current, folder] = [next, path.slice(0, path.lastIndexOf('/') + 1)];
  }
  throw invalid(`_BASE_ leads through more than ${MAX_BASES} files, probably in a circle.`);
}

function backboneOf(settings: Detectron2Settings, missingBase: string, notices: string[]): string {
  // The model zoo's file names hold the depth, as in faster_rcnn_X_101_32x8d_FPN_3x.
  const named = /(?<![a-z])([RX])[_-]?(18|34|50|101|152)(?!\d)(?:[_-](\d+)x(\d+)d)?/.exec(
    `${missingBase} ${settings.peek('MODEL.WEIGHTS')}`,
  );
  const depth = settings.number('MODEL.RESNETS.DEPTH') ?? Number(named?.[2] ?? 50);
  if (!DEPTHS.includes(depth)) throw invalid(`MODEL.RESNETS.DEPTH must be ${DEPTHS.join(', ')}, but is ${depth}.`);
  const groups = settings.number('MODEL.RESNETS.NUM_GROUPS', 1) ?? Number(named?.[3] ?? 1);
  const width = settings.number('MODEL.RESNETS.WIDTH_PER_GROUP', 1) ?? Number(named?.[4] ?? 64);
  const backbone = groups > 1 ? `resnext${depth}_${groups}x${width}d` : `resnet${depth}`;
  const builder = settings.text('MODEL.BACKBONE.NAME') ?? 'resnet';
  if (!builder.includes('resnet'))
    notices.push(`The backbone ${builder} is replaced by ${backbone}. You may choose another.`);
  return backbone;
}

function modelOf(settings: Detectron2Settings, classCount: number, notices: string[]): Mapping {
  const architecture = settings.text('MODEL.META_ARCHITECTURE') ?? 'GeneralizedRCNN';
  const head = { RetinaNet: 'RETINANET', FCOS: 'FCOS', OneStageDetector: 'FCOS' }[architecture] ?? 'ROI_HEADS';
  const original = architecture === 'GeneralizedRCNN' ? 'Faster R-CNN' : `Faster R-CNN or Detectron2's ${architecture}`;
  notices.unshift(
    `The model is FCOS, not ${original}. It predicts boxes only, and starts from an ImageNet backbone, not from MODEL.WEIGHTS.`,
  );
  const counts = [head, 'ROI_HEADS', 'RETINANET', 'FCOS'].map((name) => `MODEL.${name}.NUM_CLASSES`);
  const countKey = counts.find((key) => settings.peek(key) !== undefined);
  const classes = countKey && settings.number(countKey, 1);
  // Exports often count an unused parent category, and the zoo's files count COCO's classes.
  if (classes && classes !== classCount)
    notices.push(`${countKey} is ${classes}, but the data's ${classCount} classes are used.`);
  return {
    numClasses: classes && classCount,
    fpnChannels: settings.number('MODEL.FPN.OUT_CHANNELS'),
    freezeBatchNorm: (settings.text('MODEL.RESNETS.NORM') ?? 'FrozenBN') === 'FrozenBN',
    nmsThresh: settings.number(`MODEL.${head}.NMS_THRESH_TEST`),
    maxDetectionsPerImage: settings.number('TEST.DETECTIONS_PER_IMAGE'),
  };
}

function sizesOf(settings: Detectron2Settings, notices: string[]): Mapping {
  const given = settings.numbers('INPUT.MIN_SIZE_TRAIN')?.filter(Boolean);
  const shortSides = given?.length ? given.sort((a, b) => a - b) : [800];
  const fit = (side: number, limitKey: string): number =>
    Math.max(1, Math.round(Math.min(side, settings.number(limitKey) || Infinity) / SIZE_STEP)) * SIZE_STEP;
  const imageSize = fit(settings.number('INPUT.MIN_SIZE_TEST') || shortSides.at(-1)!, 'INPUT.MAX_SIZE_TEST');
  // Each size compiles kernels of its own, so the smallest, the middle and the largest stand for all.
  const picks = [0, shortSides.length >> 1, -1].map((index) => fit(shortSides.at(index)!, 'INPUT.MAX_SIZE_TRAIN'));
  const sizes = given?.length ? [...new Set(picks)] : [imageSize];
  notices.push(
    `Images are letterboxed into a square of ${imageSize} px (${sizes.join(', ')} in training), so that is their longer side, not their shorter.`,
  );
  return { imageSize, multiScale: sizes.some((size) => size !== imageSize) && sizes };
}

function scheduleOf(settings: Detectron2Settings, iterations: number, stepsPerEpoch: number): Mapping {
  const warmup = {
    warmupSteps: Math.min(iterations, settings.number('SOLVER.WARMUP_ITERS') ?? 1000),
    warmupStartFactor: settings.number('SOLVER.WARMUP_FACTOR') ?? 0.001,
  };
  const name = settings.peek('SOLVER.LR_SCHEDULER_NAME');
  if (name === 'WarmupCosineLR' || name === 'WarmupMultiStepLR') settings.text('SOLVER.LR_SCHEDULER_NAME');
  if (name === 'WarmupCosineLR') return { scheduler: 'cosine', schedulerKwargs: warmup };
  const steps = (settings.numbers('SOLVER.STEPS') ?? [30_000]).filter((step) => step < iterations);
  // Rounded down, so that the learning rate falls at the very iteration.
  const milestones = steps.map((step) => Math.floor((step * 1e6) / stepsPerEpoch) / 1e6);
  return {
    scheduler: 'multistep',
    schedulerKwargs: { milestones, gamma: settings.number('SOLVER.GAMMA') ?? 0.1, ...warmup },
  };
}

function optimizerOf(settings: Detectron2Settings): Mapping {
  const lr = settings.number('SOLVER.BASE_LR') ?? 0.001;
  const weightDecay = settings.number('SOLVER.WEIGHT_DECAY');
  // Projects built on Detectron2 add this key, and their base learning rate would not suit SGD.
  if (/^adamw$/i.test(settings.peek('SOLVER.OPTIMIZER') ?? '')) {
    return { optimizer: settings.text('SOLVER.OPTIMIZER')!.toLowerCase(), lr, weightDecay };
  }
  const optimizerKwargs = {
    momentum: settings.number('SOLVER.MOMENTUM') ?? 0.9,
    nesterov: settings.flag('SOLVER.NESTEROV'),
  };
  return { optimizer: 'sgd', optimizerKwargs, lr, weightDecay };
}

function trainerOf(settings: Detectron2Settings, stepsPerEpoch: number, notices: string[]): Mapping {
  const periods = [settings.number('SOLVER.CHECKPOINT_PERIOD'), settings.number('TEST.EVAL_PERIOD')];
  const period = Math.max(2, Math.min(...periods.map((value) => value || Infinity)));
  const withinEpoch = period < stepsPerEpoch;
  if (period < Infinity) {
    notices.push(
      `The run is validated and saved ${withinEpoch ? `every ${period} batches` : 'after every epoch'}; it keeps the best and the last weights.`,
    );
  }
  const clips =
    settings.peek('SOLVER.CLIP_GRADIENTS.CLIP_TYPE') === 'full_model' && settings.flag('SOLVER.CLIP_GRADIENTS.ENABLED');
  if (clips) settings.text('SOLVER.CLIP_GRADIENTS.CLIP_TYPE');
  const seed = settings.number('SEED', -1) ?? -1;
  return {
    valCheckInterval: withinEpoch ? period : undefined,
    gradientClipVal: clips ? (settings.number('SOLVER.CLIP_GRADIENTS.CLIP_VALUE') ?? 1) : undefined,
    precision: settings.flag('SOLVER.AMP.ENABLED') ? '16-mixed' : undefined,
    seed: seed < 0 ? undefined : seed,
  };
}

/** A Detectron2 config in AutoTimm's layout. What was changed or left out goes to `notices`. */
export async function translateDetectron2(
  document: Mapping,
  {
    countData,
    loadBase,
  }: Pick<Detectron2Options, 'countData'> & { loadBase(path: string): Promise<Mapping | undefined> },
  notices: string[],
): Promise<Mapping> {
  const { settings, missingBase } = await gather(document, loadBase, notices);
  const batchSize = settings.number('SOLVER.IMS_PER_BATCH', 1) ?? 16;
  const iterations = settings.number('SOLVER.MAX_ITER', 1) ?? 40_000;
  const counts = await countData?.();
  if (!counts) {
    throw new TabtrainError(
      'dataset-needed',
      'A Detectron2 config names no files and counts iterations, so it needs a dataset first.',
    );
  }
  const stepsPerEpoch = Math.max(1, Math.ceil(counts.trainImages / batchSize));
  const maxEpochs = Math.ceil(iterations / stepsPerEpoch);
  notices.push(
    `${iterations} iterations of ${batchSize} images are ${maxEpochs} epochs of the ${counts.trainImages} training images.`,
  );
  const translated = {
    task: 'detection',
    model: {
      backbone: backboneOf(settings, missingBase, notices),
      ...modelOf(settings, counts.classCount, notices),
      ...optimizerOf(settings),
      ...scheduleOf(settings, iterations, stepsPerEpoch),
    },
    data: { batchSize, ...sizesOf(settings, notices) },
    trainer: { maxEpochs, ...trainerOf(settings, stepsPerEpoch, notices) },
  };
  settings.text('VERSION');
  const leftOver = settings.leftOver();
  if (leftOver.length > 0) notices.push(`Not carried over: ${leftOver.join(', ')}.`);
  return translated;
}
