// The linear probe as a stage: the backbone computes features once, and the head is fitted to them.
import * as tf from '@tensorflow/tfjs';
import { throttle } from '../../../gpu';
import type { StageContext } from '../../stage';
import type { MetricValues } from '../../step';
import { orientationsToTest } from '../recipe/augmentation';
import { classifierChoices, type CrossValidation } from '../recipe/choices';
import { scoreOf, withSplit } from './estimate';
import { cacheFeatures, featureBatch, type FeatureCache } from './feature-cache';
import { stratifiedOrder } from './folds';
import { BATCH_SIZE, HeadFit } from './head-fit';
import { imprintNewClasses, placeNewClasses } from './new-classes';
import type { ProbedModel } from './probed-model';
import {
  DEFAULT_PENALTY,
  needsAugmentation,
  reportAugmentation,
  reportEstimate,
  reportPenalty,
  scoringOf,
  studyFeatures,
} from './study';

const MAX_CACHE_BYTES = 512 * 2 ** 20;

export interface ProbeOptions {
  /** Whether fine-tuning follows, for which flips and turns are tested. */
  preparesFinetuning: boolean;
  /** Known classes that the data lacks, and that must not suffer for it. */
  missingClasses: readonly number[];
}

interface Features {
  train: FeatureCache;
  val?: FeatureCache;
  imagesPerSecond: number;
}

export async function runProbe(model: ProbedModel, context: StageContext, options: ProbeOptions): Promise<void> {
  const features = await computeFeatures(model, context, options);
  const estimate = await study(model, context, features.train, options);
  if (context.knownClasses > 0) return adaptHead(model, context, features, options);
  return fitHead(model, context, features, estimate);
}

async function computeFeatures(model: ProbedModel, context: StageContext, options: ProbeOptions): Promise<Features> {
  const { backbone, config } = model;
  const { data, legacy } = context;
  const all = data.samples('train');
  const share = Math.min(1, Math.floor(MAX_CACHE_BYTES / 4 / backbone.numFeatures) / all.length);
  // Evenly spaced images keep the classes' shares.
  const some = all.filter((_, index) => Math.floor((index + 1) * share) > Math.floor(index * share));
  if (some.length < all.length) {
    const message = `To bound memory, the linear probe uses ${some.length} of the ${all.length} training images.`;
    context.notice('probe-subset', message);
  }
  const views = options.preparesFinetuning && !legacy ? orientationsToTest(data) : [];
  const startedAt = performance.now();
  const samples = legacy ? some : stratifiedOrder(some);
  const train = await cacheFeatures(backbone, context, { split: 'train', samples, views });
  const passed = [train.values, ...train.views.values()].reduce((sum, { length }) => sum + length / train.width, 0);
  const imagesPerSecond = (1000 * passed) / (performance.now() - startedAt);
  if (!context.hasValidation) return { train, imagesPerSecond };
  const val = await cacheFeatures(backbone, context, { split: 'val', withMirror: config.testTimeFlip });
  return { train, val, imagesPerSecond };
}

/** Makes the choices that the run still lacks, and leaves in the cache only the views that training uses. */
async function study(
  model: ProbedModel,
  context: StageContext,
  cache: FeatureCache,
  { preparesFinetuning }: ProbeOptions,
): Promise<CrossValidation | undefined> {
  const augments = preparesFinetuning && needsAugmentation(context);
  const isFresh = !context.legacy && context.knownClasses === 0;
  const found = augments || isFresh ? await studyFeatures(model, context, cache) : undefined;
  if (augments) await reportAugmentation(model, context, found!);
  if (isFresh && model.config.probePenalty === undefined && !context.choices.probePenalty)
    await reportPenalty(context, found!);
  const { augmentation } = classifierChoices(context.choices);
  for (const view of cache.views.keys()) if (!augmentation?.[view]) cache.views.delete(view);
  return found?.estimate;
}

function penaltyOf({ config }: ProbedModel, { choices }: StageContext): number {
  return config.probePenalty ?? classifierChoices(choices).probePenalty ?? DEFAULT_PENALTY;
}

/** Fits a new head. The stage's epochs are equal shares of that one fit, each validated. */
async function fitHead(
  model: ProbedModel,
  context: StageContext,
  features: Features,
  estimate?: CrossValidation,
): Promise<void> {
  const { stage } = context;
  const { train, val, imagesPerSecond } = features;
  const fit = new HeadFit(model, context, train, { penalty: penaltyOf(model, context), epochs: stage.epochs });
  try {
    await fit.compile();
    // The fit is cheap and seeded, so a resumed run repeats its first epochs instead of storing an optimizer.
    for (let epoch = stage.firstEpoch; epoch < stage.endEpoch && !context.shouldEnd; epoch++) {
      const isNew = epoch >= context.epoch;
      const lr = await fit.trainEpoch(epoch, isNew ? imagesPerSecond : undefined);
      if (!isNew) continue;
      model.head.fc.loadStateDict(await fit.result());
      // Before the last epoch is saved, since a run that resumes after it never comes back here.
      const isLast = epoch + 1 === stage.endEpoch;
      if (estimate && isLast) await reportEstimate(context, await besideSplit(model, estimate, val));
      await context.endEpoch({ metrics: await metricsOf(model, context, features), lr });
    }
    if (estimate && !context.choices.crossValidation)
      await reportEstimate(context, await besideSplit(model, estimate, val));
  } finally {
    fit.dispose();
  }
}

/**
 * Moves a trained head. Each epoch is a whole fit that starts from the head as it stands, so a resumed run needs no
 * other state, and has its share of the freedom that one fit would have.
 */
async function adaptHead(
  model: ProbedModel,
  context: StageContext,
  features: Features,
  { missingClasses }: ProbeOptions,
): Promise<void> {
  const { stage, knownClasses } = context;
  const { train } = features;
  const { fc } = model.head;
  const placesNew = missingClasses.length > 0 && !model.isBinary;
  const penalty = penaltyOf(model, context) * stage.epochs;
  while (context.epoch < stage.endEpoch && !context.shouldEnd) {
    const base = await fc.stateDict();
    if (placesNew && context.epoch === stage.firstEpoch) {
      imprintNewClasses(base, train, knownClasses);
      placeNewClasses(base, train, knownClasses);
      fc.loadStateDict(base);
    }
    const fit = new HeadFit(model, context, train, { penalty, epochs: 1, base, missingClasses });
    try {
      await fit.compile();
      const lr = await fit.trainEpoch(context.epoch, features.imagesPerSecond);
      const layer = await fit.result();
      if (placesNew) placeNewClasses(layer, train, knownClasses);
      fc.loadStateDict(layer);
      await context.endEpoch({ metrics: await metricsOf(model, context, features), lr });
    } finally {
      fit.dispose();
    }
  }
}

/** The head's logits for a cache, a batch at a time. Whoever takes them disposes of them. */
async function* logitsOf(
  { head, classes }: ProbedModel,
  cache: FeatureCache,
): AsyncGenerator<{ logits: tf.Tensor; targets: tf.Tensor2D }> {
  const all = [...cache.samples.keys()];
  for (let start = 0; start < all.length; start += BATCH_SIZE) {
    const { features, targets } = featureBatch(cache, all.slice(start, start + BATCH_SIZE), {
      classCount: classes.length,
    });
    try {
      yield { logits: tf.tidy(() => head.fc.call(tf.tensor2d(features, [targets.shape[0], cache.width]))), targets };
    } finally {
      targets.dispose();
    }
    await throttle();
  }
}

async function metricsOf(model: ProbedModel, context: StageContext, { train, val }: Features): Promise<MetricValues> {
  const measure = (stage: 'train' | 'val', cache: FeatureCache): Promise<MetricValues> =>
    context.measure(stage, async (add) => {
      for await (const { logits, targets } of logitsOf(model, cache))
        add({ loss: model.loss(logits, targets), predictions: logits }, { targets, count: targets.shape[0] });
    });
  return { ...(await measure('train', train)), ...(val && (await measure('val', val))) };
}

async function besideSplit(
  model: ProbedModel,
  estimate: CrossValidation,
  val?: FeatureCache,
): Promise<CrossValidation> {
  if (!val?.samples.length) return estimate;
  const rows: Float64Array[] = [];
  for await (const { logits } of logitsOf(model, val)) {
    const values = (await logits.array().finally(() => logits.dispose())) as number[][];
    rows.push(...values.map((row) => Float64Array.from(row)));
  }
  const labels = val.samples.map((sample) => sample.labels);
  return withSplit(estimate, scoreOf(rows, labels, scoringOf(model)), rows.length);
}
