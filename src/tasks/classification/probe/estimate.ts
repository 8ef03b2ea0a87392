// From held-out logits to a score that can be trusted, and whether the validation split bears it out.
import { sigmoid, softmax } from '../../../common/probabilities';
import type { CrossValidation } from '../recipe/choices';

type Labels = readonly (readonly number[])[];

export interface Scoring {
  multiLabel: boolean;
  /** Whether each class has a sigmoid of its own. */
  isBinary: boolean;
  threshold: number;
}

/** The normal distribution's 97.5th percentile. */
const Z = 1.96;
/** A gap between the two scores is no news below the first, and misleads above the second even if chance explains it. */
const GAPS = { least: 0.05, most: 0.15 };

export const mean = (values: readonly number[]): number =>
  values.reduce((sum, value) => sum + value, 0) / values.length;

/** Of the mean. One value gives no idea of it. */
export function standardError(values: readonly number[]): number {
  const centre = mean(values);
  if (values.length < 2) return Infinity;
  return Math.sqrt(mean(values.map((value) => (value - centre) ** 2)) / (values.length - 1));
}

export function probabilitiesOf(logits: Float64Array, { isBinary }: Pick<Scoring, 'isBinary'>): Float64Array {
  return isBinary ? logits.map(sigmoid) : softmax(logits);
}

/** Each image's negative log-likelihood of its labels. */
export function logLosses(logits: readonly Float64Array[], labels: Labels, scoring: Scoring): number[] {
  const lossOf = (row: Float64Array, image: number): number =>
    probabilitiesOf(row, scoring).reduce((sum, probability, classIndex) => {
      const likelihood = labels[image].includes(classIndex) ? probability : scoring.isBinary ? 1 - probability : 1;
      return sum - Math.log(Math.max(likelihood, 1e-6));
    }, 0);
  return logits.map(lossOf);
}

/** Accuracy, or the macro F1 score when multi-label. */
export function scoreOf(logits: readonly Float64Array[], labels: Labels, { multiLabel, threshold }: Scoring): number {
  if (!multiLabel) return mean(logits.map((row, image) => Number(row.indexOf(Math.max(...row)) === labels[image][0])));
  const f1Of = (classIndex: number): number => {
    const said = logits.map((row) => Number(sigmoid(row[classIndex]) > threshold));
    const truth = labels.map((own) => Number(own.includes(classIndex)));
    return (2 * mean(said.map((value, image) => value * truth[image]))) / (mean(said) + mean(truth) || 1);
  };
  return mean(Array.from(logits[0].keys(), f1Of));
}

/** The share of the images that show each class. */
export function classShares(labels: Labels, classCount: number): number[] {
  const counts = Array<number>(classCount).fill(0);
  for (const label of labels.flat()) counts[label]++;
  return counts.map((count) => count / labels.length);
}

/** Wilson's interval for a share seen in `count` trials. */
export function wilsonInterval(share: number, count: number): [number, number] {
  const weight = Z ** 2 / count;
  const reach = Z * Math.sqrt((share * (1 - share) + weight / 4) / count);
  const [low, high] = [-reach, reach].map((step) => (share + weight / 2 + step) / (1 + weight));
  return [Math.max(0, low), Math.min(1, high)];
}

export function estimateFrom(
  logits: readonly Float64Array[],
  { labels, folds, groups }: { labels: Labels; folds: readonly number[]; groups: readonly number[] },
  scoring: Scoring,
): CrossValidation {
  const score = scoreOf(logits, labels, scoring);
  const shares = classShares(labels, logits[0].length);
  // F1 rests on the images that have a label.
  const trials = new Set(groups.filter((_, image) => labels[image].length > 0)).size;
  return {
    metric: scoring.multiLabel ? 'f1' : 'accuracy',
    score,
    interval: wilsonInterval(score, Math.max(trials, 1)),
    chance: scoring.multiLabel ? mean(shares.map((share) => (2 * share) / (1 + share))) : Math.max(...shares),
    folds: new Set(folds).size,
    images: labels.length,
    disagrees: false,
  };
}

/** Adds the probe's score on the validation split, and compares the two as shares of two samples. */
export function withSplit(estimate: CrossValidation, splitScore: number, splitImages: number): CrossValidation {
  const { score, images } = estimate;
  const pooled = (score * images + splitScore * splitImages) / (images + splitImages);
  const byChance = Z * Math.sqrt(pooled * (1 - pooled) * (1 / images + 1 / splitImages));
  const disagrees = Math.abs(splitScore - score) > Math.min(GAPS.most, Math.max(GAPS.least, byChance));
  return { ...estimate, splitScore, splitImages, disagrees };
}
