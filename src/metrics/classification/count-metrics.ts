import { TabtrainError } from '../../common/errors';
import { averageClasses } from './average-classes';
import { ClassificationMetric, type Row } from './classification-metric';
import type { ClassificationMetricOptions } from './options';

/** One class's true negatives, false positives, false negatives and true positives. */
interface Counts {
  tn: number;
  fp: number;
  fn: number;
  tp: number;
}

/** A metric that follows from four counts per class. */
abstract class CountMetric extends ClassificationMetric {
  protected addRow({ truth, predicted }: Row): void {
    truth.forEach((actual, column) => {
      if (actual >= 0) this.increment(column * 4 + actual * 2 + predicted[column]);
    });
  }

  protected classCounts(): Counts[] {
    return Array.from({ length: this.columns }, (_, column) => {
      const [tn, fp, fn, tp] = [0, 1, 2, 3].map((cell) => this.total(column * 4 + cell));
      return { tn, fp, fn, tp };
    });
  }

  protected pooledCounts(): Counts {
    return this.classCounts().reduce((a, b) => ({
      tn: a.tn + b.tn,
      fp: a.fp + b.fp,
      fn: a.fn + b.fn,
      tp: a.tp + b.tp,
    }));
  }

  protected ratio(numerator: number, denominator: number): number {
    return denominator > 0 ? numerator / denominator : this.settings.zeroDivision;
  }
}

/** A figure of each class, averaged as `average` says: micro unless given. */
abstract class AveragedMetric extends CountMetric {
  get outputNames(): string[] | undefined {
    return this.averageOr('micro') === 'none' ? [] : undefined;
  }

  protected abstract score(counts: Counts): number;

  protected result(): number | number[] {
    const average = this.averageOr('micro');
    const { task } = this.settings;
    if (average === 'micro' || task === 'binary') return this.score(this.pooledCounts());
    const classes = this.classCounts().map((counts) => ({
      value: this.score(counts),
      support: counts.tp + counts.fn,
      // As in scikit-learn, a class that is neither true nor predicted anywhere does not lower the mean.
      present: task === 'multilabel' || counts.tp + counts.fp + counts.fn > 0,
    }));
    return averageClasses(average, classes);
  }
}

/**
 * The share of images whose class is among the `topK` best scores. For multi-label tasks, the share of right labels.
 *
 * @example
 * const metric = new Accuracy({ numClasses: 2 });
 * metric.update([0, 0, 1, 1], [0, 1, 1, 1]);
 * await metric.compute(); // 0.75
 */
export class Accuracy extends AveragedMetric {
  constructor(options: ClassificationMetricOptions) {
    super(options);
    const { topK, task } = this.settings;
    if (topK > 1 && task !== 'multiclass') {
      throw new TabtrainError('invalid-config', `topK needs a multiclass task, but the task is ${task}.`);
    }
  }

  protected override addRow(row: Row): void {
    const { topK } = this.settings;
    const inTop = topK > 1 && rankOfTruth(row) < topK;
    super.addRow(inTop ? { ...row, predicted: Uint8Array.from(row.truth) } : row);
  }

  protected score({ tn, fp, fn, tp }: Counts): number {
    return this.settings.task === 'multiclass' ? this.ratio(tp, tp + fn) : this.ratio(tp + tn, tp + tn + fp + fn);
  }
}

/** How many classes come before the true one. Ties go to the lower index, as they do for the best class. */
function rankOfTruth({ probabilities, truth }: Row): number {
  const actual = truth.indexOf(1);
  const own = probabilities[actual];
  if (Number.isNaN(own)) return Infinity;
  return probabilities.filter((other, index) => other > own || (other === own && index < actual)).length;
}

/** One minus the accuracy: for multi-label tasks, the share of wrong labels. */
export class HammingDistance extends Accuracy {
  override readonly higherIsBetter = false;

  protected override score(counts: Counts): number {
    return 1 - super.score(counts);
  }
}

/**
 * The share of predictions that are right.
 *
 * @example
 * const metric = new Precision({ numClasses: 2, average: 'none' });
 * metric.update([0, 0, 1, 1], [0, 1, 1, 1]);
 * await metric.compute(); // [0.5, 1]
 */
export class Precision extends AveragedMetric {
  protected score({ fp, tp }: Counts): number {
    return this.ratio(tp, tp + fp);
  }
}

/**
 * The share of true labels that are found.
 *
 * @example
 * const metric = new Recall({ numClasses: 2, average: 'macro' });
 * metric.update([0, 0, 1, 1], [0, 1, 1, 1]);
 * await metric.compute(); // 0.833
 */
export class Recall extends AveragedMetric {
  protected score({ fn, tp }: Counts): number {
    return this.ratio(tp, tp + fn);
  }
}

/** The share of absent labels that are not predicted. */
export class Specificity extends AveragedMetric {
  protected score({ tn, fp }: Counts): number {
    return this.ratio(tn, tn + fp);
  }
}

/**
 * The harmonic mean of precision and recall. `beta` weighs recall that many times as much.
 *
 * @example
 * const metric = new F1Score({ numClasses: 2, average: 'macro' });
 * metric.update([0, 0, 1, 1], [0, 1, 1, 1]);
 * await metric.compute(); // 0.733
 */
export class F1Score extends AveragedMetric {
  protected score({ fp, fn, tp }: Counts): number {
    const weight = this.settings.beta ** 2;
    return this.ratio((1 + weight) * tp, (1 + weight) * tp + weight * fn + fp);
  }
}

/** A metric that compares agreement with what chance would give. */
abstract class AgreementMetric extends CountMetric {
  protected agreement(): { total: number; excess: number; truths: number[]; predictions: number[] } {
    const { tn, fp, fn, tp } = this.pooledCounts();
    const asTwoClasses = [
      { tp: tn, fp: fn, fn: fp },
      { tp, fp, fn },
    ];
    const classes = this.settings.task === 'multiclass' ? this.classCounts() : asTwoClasses;
    const truths = classes.map((counts) => counts.tp + counts.fn);
    const predictions = classes.map((counts) => counts.tp + counts.fp);
    const total = truths.reduce((a, b) => a + b);
    const correct = classes.reduce((sum, counts) => sum + counts.tp, 0);
    return { total, excess: correct * total - dot(truths, predictions), truths, predictions };
  }
}

function dot(left: number[], right: number[]): number {
  return left.reduce((sum, value, index) => sum + value * right[index], 0);
}

/** Cohen's unweighted kappa. */
export class CohenKappa extends AgreementMetric {
  protected result(): number {
    const { total, excess, truths, predictions } = this.agreement();
    return this.ratio(excess, total ** 2 - dot(truths, predictions));
  }
}

/** The Matthews correlation coefficient. */
export class MatthewsCorrCoef extends AgreementMetric {
  protected result(): number {
    const { total, excess, truths, predictions } = this.agreement();
    return this.ratio(
      excess,
      Math.sqrt((total ** 2 - dot(truths, truths)) * (total ** 2 - dot(predictions, predictions))),
    );
  }
}

/** The share of images with every label right. */
export class ExactMatch extends ClassificationMetric {
  protected addRow({ truth, predicted }: Row): void {
    this.increment(Number(truth.every((actual, column) => actual < 0 || actual === predicted[column])));
  }

  protected result(): number {
    return this.total(1) / Math.max(1, this.total(0) + this.total(1));
  }
}

/**
 * Counts with true classes as rows and predicted classes as columns. Multi-label tasks get a 2 x 2 matrix per label.
 *
 * @example
 * const metric = new ConfusionMatrix({ numClasses: 2 });
 * metric.update([0, 0, 1, 1], [0, 1, 1, 1]);
 * await metric.compute(); // [[1, 0], [1, 2]]
 */
export class ConfusionMatrix extends CountMetric {
  readonly outputNames = [];

  protected override addRow(row: Row): void {
    if (this.settings.task !== 'multiclass') super.addRow(row);
    else this.increment(row.truth.indexOf(1) * this.columns + row.predicted.indexOf(1));
  }

  protected result(): number[][] | number[][][] {
    const { task } = this.settings;
    if (task === 'multilabel') return Array.from({ length: this.columns }, (_, label) => this.matrix(2, label * 4));
    return this.matrix(task === 'binary' ? 2 : this.columns, 0);
  }

  private matrix(size: number, start: number): number[][] {
    const indices = Array.from({ length: size }, (_, index) => index);
    const counts = indices.map((row) => indices.map((column) => this.total(start + row * size + column)));
    const { normalize } = this.settings;
    if (!normalize || normalize === 'none') return counts;
    const rowSums = counts.map((row) => row.reduce((a, b) => a + b));
    const columnSums = indices.map((column) => counts.reduce((sum, row) => sum + row[column], 0));
    const all = rowSums.reduce((a, b) => a + b);
    return indices.map((row) =>
      indices.map(
        (column) => counts[row][column] / ({ true: rowSums[row], pred: columnSums[column], all }[normalize] || 1),
      ),
    );
  }
}
