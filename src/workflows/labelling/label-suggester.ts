// A linear probe on the CPU, small enough to be fitted again after every few labels.
import { sigmoid, softmax } from '../../common/probabilities';
import { Random } from '../../common/random';
import { reachOf } from './novelty';
import { addScaled, centred, centroidOf, dot } from './vectors';

export interface LabelledFeatures {
  /** From a `FeatureExtractor`. */
  features: Float32Array;
  /** Class indices. */
  labels: readonly number[];
}

export interface Suggestion {
  labels: number[];
  /** The probability of each class. */
  scores: number[];
  /** The probability of the suggestion's least certain part. */
  confidence: number;
}

const STEPS = 60;
const LEARNING_RATE = 0.1;
const [BETA_1, BETA_2] = [0.8, 0.99];
/** The L2 penalty, times the number of examples. */
const PENALTY = 0.1;
/** Multiply-adds in one pass over the examples. Past it, each class gives an equal part of them. */
const PASS_BUDGET = 1e7;
const LEAST_PER_CLASS = 5;
/** Frames of a still scene have no spread at all, and a camera's noise must not make the next one novel. */
const LEAST_REACH = 0.1;

/**
 * Suggests labels from the features of a few labelled images.
 *
 * @example
 * const suggester = new LabelSuggester([{ features: cat, labels: [0] }, { features: dog, labels: [1] }], { classCount: 2 });
 * const { labels, confidence } = suggester.suggest(unlabelled);
 */
export class LabelSuggester {
  private readonly multiLabel: boolean;
  private readonly centroid: Float32Array;
  /** The examples' mean distance from their centroid, so that one penalty suits every backbone. */
  private readonly spread: number;
  /** The examples of each class. One without any is never suggested. */
  private readonly members: Float32Array[][];
  /** A row for each class, with its bias last. */
  private readonly weights: Float32Array[];
  private reaches?: number[];

  constructor(
    examples: readonly LabelledFeatures[],
    { classCount, multiLabel = false }: { classCount: number; multiLabel?: boolean },
  ) {
    if (examples.length === 0) throw new RangeError('Expected at least one labelled image.');
    const width = examples[0].features.length;
    const perClass = Math.max(LEAST_PER_CLASS, PASS_BUDGET / (width * classCount ** 2));
    const taken = new Map<number | undefined, number>();
    const fitted = new Random('examples').shuffled([...examples]).filter(({ labels: [first] }) => {
      return taken.set(first, (taken.get(first) ?? 0) + 1).get(first)! <= perClass;
    });
    this.multiLabel = multiLabel;
    this.centroid = centroidOf(fitted.map(({ features }) => features));
    const offsets = fitted.map(({ features }) => centred(features, this.centroid));
    this.spread = offsets.reduce((sum, offset) => sum + Math.sqrt(dot(offset, offset)), 0) / offsets.length || 1;
    this.members = Array.from({ length: classCount }, (_, label) =>
      fitted.filter(({ labels }) => labels.includes(label)).map(({ features }) => features),
    );
    this.weights = this.members.map(() => new Float32Array(width + 1));
    this.fit(fitted);
  }

  suggest(features: Float32Array): Suggestion {
    const scores = this.scoresOf(this.pointOf(features));
    if (!this.multiLabel) {
      const confidence = Math.max(...scores);
      return { labels: [scores.indexOf(confidence)], scores, confidence };
    }
    const labels = [...scores.keys()].filter((label) => scores[label] > 0.5);
    return { labels, scores, confidence: Math.min(...scores.map((score) => Math.max(score, 1 - score))) };
  }

  /** Whether an image is unlike the examples of every class, so that "none of these" is the better answer. */
  isNovel(features: Float32Array): boolean {
    const reaches = (this.reaches ??= this.members.map((examples) => Math.max(LEAST_REACH, reachOf(examples))));
    return !this.members.some((examples, label) =>
      examples.some((example) => 1 - dot(features, example) <= reaches[label]),
    );
  }

  private pointOf(features: Float32Array): Float32Array {
    return features.map((value, at) => (value - this.centroid[at]) / this.spread);
  }

  private scoresOf(point: Float32Array): number[] {
    const logits = Float64Array.from(this.weights, (row, label) =>
      this.members[label].length > 0 ? dot(point, row) + row[point.length] : -Infinity,
    );
    return [...(this.multiLabel ? logits.map(sigmoid) : softmax(logits))];
  }

  /** Full-batch Adam. With one label an image the classes weigh alike, as people label them unevenly. */
  private fit(examples: readonly LabelledFeatures[]): void {
    const { weights, members } = this;
    const points = examples.map(({ features }) => this.pointOf(features));
    const bias = points[0].length;
    const classesSeen = members.filter(({ length }) => length > 0).length;
    const shares = examples.map(({ labels: [label] }) =>
      this.multiLabel ? 1 / examples.length : 1 / (classesSeen * members[label].length),
    );
    const [means, squares] = [0, 1].map(() => weights.map((row) => new Float32Array(row.length)));
    for (let step = 1; step <= STEPS; step++) {
      const gradients = weights.map((row) =>
        row.map((value, at) => (at < bias ? (value * PENALTY) / points.length : 0)),
      );
      for (const [index, point] of points.entries()) {
        for (const [label, score] of this.scoresOf(point).entries()) {
          const error = shares[index] * (score - Number(examples[index].labels.includes(label)));
          addScaled(gradients[label].subarray(0, bias), point, error);
          gradients[label][bias] += error;
        }
      }
      const rate = (LEARNING_RATE * (1 - (step - 1) / STEPS) * Math.sqrt(1 - BETA_2 ** step)) / (1 - BETA_1 ** step);
      for (const [label, gradient] of gradients.entries()) {
        const [row, mean, square] = [weights[label], means[label], squares[label]];
        for (let at = 0; at < row.length; at++) {
          mean[at] += (1 - BETA_1) * (gradient[at] - mean[at]);
          square[at] += (1 - BETA_2) * (gradient[at] ** 2 - square[at]);
          row[at] -= (rate * mean[at]) / (Math.sqrt(square[at]) + 1e-12);
        }
      }
    }
  }
}
