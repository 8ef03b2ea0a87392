// Turns a classifier's scores into figures for each class and a verdict on each image.
import { wilsonInterval } from '../../../metrics';

/** An image's class indices, as labelled and as predicted, and its probability for every class. */
export interface ScoredImage {
  path: string;
  truth: readonly number[];
  predicted: readonly number[];
  scores: readonly number[];
}

export interface Verdict extends Omit<ScoredImage, 'scores'> {
  isRight: boolean;
  /** The probability of the answer's least certain part if it is right, and of its worst error if not. */
  confidence: number;
  /** Whether the model contradicts the label so firmly that the label is in doubt. */
  isSuspect: boolean;
}

/** A share with its 95% interval. `value` is NaN when there was nothing to count. */
export interface Share {
  value: number;
  low: number;
  high: number;
}

export interface ClassFigures {
  images: number;
  precision: number;
  recall: Share;
  f1: number;
}

export interface Findings {
  /** Mistakes first, the most confident at the top; then right answers, the least confident at the top. */
  verdicts: Verdict[];
  /** With several labels an image, it counts only if all of them are right. */
  accuracy: Share;
  classes: ClassFigures[];
  /** Over the classes that occur or were predicted. */
  meanF1: number;
}

/** Below this, a weak model's usual confidence would cast doubt on most of its own mistakes. */
const LEAST_CONFIDENCE = 0.8;

const shareOf = (hits: number, total: number): Share => ({ value: hits / total, ...wilsonInterval(hits, total) });

/**
 * Confident learning (Northcutt et al., 2021): a label is in doubt when the model is at least as sure of another
 * answer as it is, on average, where that answer is the label.
 */
function typicalConfidence(
  images: readonly ScoredImage[],
  classCount: number,
): (label: number, present: boolean) => number {
  const tallies = Array.from({ length: classCount }, () => [0, 1].map(() => ({ sum: 0, count: 0 })));
  for (const { truth, scores } of images) {
    for (const [label, score] of scores.entries()) {
      const present = truth.includes(label);
      const tally = tallies[label][Number(present)];
      tally.sum += present ? score : 1 - score;
      tally.count++;
    }
  }
  return (label, present) => {
    const { sum, count } = tallies[label][Number(present)];
    return count > 0 ? Math.max(LEAST_CONFIDENCE, sum / count) : Infinity;
  };
}

export function findingsOf(
  images: readonly ScoredImage[],
  { classCount, multiLabel }: { classCount: number; multiLabel: boolean },
): Findings {
  const typical = typicalConfidence(images, classCount);
  const counts = Array.from({ length: classCount }, () => ({ labelled: 0, predicted: 0, hits: 0 }));
  const verdicts = images.map(({ scores, ...image }): Verdict => {
    const { truth, predicted } = image;
    for (const label of truth) counts[label].labelled++;
    for (const label of predicted) {
      counts[label].predicted++;
      if (truth.includes(label)) counts[label].hits++;
    }
    // A single-label model claims one class. A multi-label one also claims that the others are absent.
    const claims = (multiLabel ? [...scores.keys()] : predicted).map((label) => {
      const present = predicted.includes(label);
      return { label, present, sureness: present ? scores[label] : 1 - scores[label] };
    });
    const errors = claims.filter(({ label, present }) => present !== truth.includes(label));
    const isRight = errors.length === 0;
    return {
      ...image,
      isRight,
      confidence: isRight
        ? Math.min(...claims.map(({ sureness }) => sureness))
        : Math.max(...errors.map(({ sureness }) => sureness)),
      isSuspect: errors.some(({ label, present, sureness }) => sureness >= typical(label, present)),
    };
  });
  const classes = counts.map(({ labelled, predicted, hits }) => ({
    images: labelled,
    precision: hits / predicted,
    recall: shareOf(hits, labelled),
    f1: (2 * hits) / (labelled + predicted),
  }));
  const rank = ({ isRight, confidence }: Verdict): number => (isRight ? confidence : -confidence);
  const f1s = classes.map(({ f1 }) => f1).filter(Number.isFinite);
  return {
    verdicts: verdicts.sort((a, b) => rank(a) - rank(b)),
    accuracy: shareOf(verdicts.filter(({ isRight }) => isRight).length, verdicts.length),
    classes,
    meanF1: f1s.reduce((a, b) => a + b, 0) / f1s.length,
  };
}
