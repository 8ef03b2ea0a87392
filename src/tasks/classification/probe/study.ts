// One cross-validation of the linear probe answers three questions: which penalty suits the data, how good the probe is
// on new images, and which flips and turns keep the labels.
import { countClasses, type Sample } from '../../../data/dataset';
import { groupsOf } from '../../../data/split/groups';
import type { Orientation, OrientationSwitches } from '../../../data/transforms/presets';
import type { StageContext } from '../../stage';
import { chooseAugmentation, choosesAugmentation, orientationsToTest, type Verdict } from '../recipe/augmentation';
import { type CrossValidation, describeCrossValidation, describeDisagreement } from '../recipe/choices';
import { estimateFrom, logLosses, mean, type Scoring, standardError } from './estimate';
import { cacheFeatures, type FeatureCache } from './feature-cache';
import { FoldSolver, type FoldProblem } from './fold-solver';
import { assignFolds, FOLDS, stratifiedOrder } from './folds';
import { judgeView } from './judge-view';
import type { ProbedModel } from './probed-model';
import { standardisationOf, standardise } from './standardise';

/** scikit-learn's 1 / C, for features of unit length. */
export const DEFAULT_PENALTY = 0.1;
/** Strongest first, as each fit starts from the one before. */
const PENALTIES = [3, 1, 0.3, 0.1, 0.03, 0.01];
/** The work grows with the square of this. Larger data is studied on a part, and its validation split is large enough. */
const MOST_IMAGES = 2000;
/** Bounds the solver's tables of images by classes. */
const MOST_CELLS = 1e6;

export interface Study {
  /** Absent if the probe learns too little to prefer one. */
  penalty?: number;
  /** Absent unless the study covered all training images, and the backbone has not been trained on them. */
  estimate?: CrossValidation;
  verdicts: Partial<Record<Orientation, Verdict>>;
}

export const scoringOf = ({ multiLabel, isBinary, config }: ProbedModel): Scoring => ({
  multiLabel,
  isBinary,
  threshold: config.threshold,
});

const sizeFor = ({ classes }: ProbedModel): number => Math.min(MOST_IMAGES, Math.floor(MOST_CELLS / classes.length));

/** Class weights and balanced sampling, as weights in the loss. */
function weighing(model: ProbedModel, { data }: StageContext, samples: readonly Sample[]): FoldProblem['weightOf'] {
  const counts = countClasses(samples, model.classes.length);
  const present = counts.filter(Boolean).length;
  const draws = samples.map(({ labels }) =>
    data.config.balancedSampling && labels.length > 0
      ? mean(labels.map((label) => samples.length / present / counts[label]))
      : 1,
  );
  return (image, classIndex) => {
    const { labels } = samples[image];
    const label = model.isBinary ? labels.find((own) => own === classIndex) : labels[0];
    return draws[image] * (label === undefined ? 1 : (model.lossWeights?.[label] ?? 1));
  };
}

/** Cross-validates on the leading rows of a cache. */
export async function studyFeatures(model: ProbedModel, context: StageContext, cache: FeatureCache): Promise<Study> {
  const { width, views } = cache;
  const samples = cache.samples.slice(0, sizeFor(model));
  const groups = groupsOf(samples);
  const verdicts: Study['verdicts'] = Object.fromEntries([...views.keys()].map((view) => [view, 'unknown']));
  if (new Set(groups).size < FOLDS) return { verdicts };

  const studied = (values: Float32Array): Float32Array => values.subarray(0, samples.length * width);
  const { mean: centre, scale } = standardisationOf(studied(cache.values), width);
  const unitLength = (values: Float32Array): Float32Array =>
    standardise(studied(values), { mean: centre, scale: scale / Math.sqrt(width) });
  const labels = samples.map((sample) => sample.labels);
  const folds = assignFolds(samples, groups);
  const scoring = scoringOf(model);
  context.enter('features', 'Cross-validating the linear probe');
  const solver = new FoldSolver({
    features: unitLength(cache.values),
    width,
    classCount: model.classes.length,
    labels,
    folds,
    binary: model.isBinary,
    weightOf: weighing(model, context, samples),
  });
  try {
    const fits: Fit[] = [];
    const { probePenalty } = model.config;
    for (const penalty of probePenalty === undefined ? PENALTIES : [probePenalty]) {
      await solver.fit(penalty, () => context.checkIn());
      const logits = await solver.heldOutLogits();
      fits.push({ penalty, logits, losses: logLosses(logits, labels, scoring) });
      if (fits.length > 1 && mean(fits.at(-1)!.losses) >= mean(fits.at(-2)!.losses)) break;
    }
    const { penalty, logits } = preferred(fits, scoring);
    const estimate = estimateFrom(logits, { labels, folds, groups }, scoring);
    for (const [view, values] of views) {
      const viewed = await solver.heldOutLogits(unitLength(values));
      verdicts[view] = judgeView({ upright: fits.at(-1)!.logits, viewed, labels }, scoring);
    }
    const isWhole = context.data.samples('train').length <= sizeFor(model);
    return {
      verdicts,
      ...(estimate.interval[0] > estimate.chance && { penalty }),
      ...(isWhole && context.knownClasses === 0 && context.batchLimit === Infinity && { estimate }),
    };
  } finally {
    solver.dispose();
  }
}

interface Fit {
  penalty: number;
  logits: Float64Array[];
  losses: number[];
}

/**
 * The strongest penalty whose loss is within a standard error of the least: a less certain head leaves fine-tuning more
 * to learn from. Multi-label takes the least, as there a timid head misses labels.
 */
function preferred(fits: readonly Fit[], { multiLabel }: Scoring): Fit {
  const [best] = fits.toSorted((a, b) => mean(a.losses) - mean(b.losses));
  const limit = mean(best.losses) + (multiLabel ? 0 : standardError(best.losses));
  return fits.find(({ losses }) => mean(losses) <= limit) ?? best;
}

/** Whether the run has yet to choose its flips and turns. */
export function needsAugmentation({ data, choices, legacy }: StageContext): boolean {
  return !legacy && !choices.augmentation && choosesAugmentation(data);
}

export function reportAugmentation(
  { config }: ProbedModel,
  context: StageContext,
  { verdicts }: Pick<Study, 'verdicts'>,
): Promise<void> {
  const choice = chooseAugmentation(context.data.config as OrientationSwitches, verdicts);
  if (config.testTimeFlip && verdicts.horizontalFlip === 'harmful') {
    const message =
      'testTimeFlip averages each image with its mirror image, but mirroring seems to change these labels.';
    context.notice('test-time-flip', `${message} Turn testTimeFlip off.`);
  }
  return context.choose('augmentation', choice);
}

export function reportPenalty(context: StageContext, { penalty }: Study): Promise<void> {
  const summary =
    penalty === undefined
      ? `Cross-validation could not choose the linear probe's penalty, so it is ${DEFAULT_PENALTY}.`
      : `Cross-validation chose a penalty of ${penalty} for the linear probe.`;
  return context.choose('probePenalty', { value: penalty ?? DEFAULT_PENALTY, summary });
}

export async function reportEstimate(context: StageContext, estimate: CrossValidation): Promise<void> {
  await context.choose('crossValidation', { value: estimate, summary: describeCrossValidation(estimate) });
  if (estimate.disagrees) context.notice('split-disagrees', describeDisagreement(estimate));
}

/** The study by itself, for fine-tuning that no linear probe has prepared. */
export async function studyBeforeFinetuning(model: ProbedModel, context: StageContext): Promise<void> {
  if (!needsAugmentation(context)) return;
  const views = orientationsToTest(context.data);
  if (views.length === 0) return reportAugmentation(model, context, { verdicts: {} });
  const samples = stratifiedOrder(context.data.samples('train')).slice(0, sizeFor(model));
  const cache = await cacheFeatures(model.backbone, context, { split: 'train', samples, views });
  const study = await studyFeatures(model, context, cache);
  if (study.estimate && !context.choices.crossValidation) await reportEstimate(context, study.estimate);
  await reportAugmentation(model, context, study);
}
