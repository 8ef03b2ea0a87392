import { TabtrainError } from '../../common/errors';
import { parseOptions } from '../../common/parse-options';
import { sigmoid, softmax } from '../../common/probabilities';
import type { Metric, MetricValue } from '../metric';
import {
  classificationOptionsSchema,
  type Average,
  type ClassificationMetricOptions,
  type ClassificationSettings,
} from './options';
import { ScoreReader, type ScoreBatch, type Values } from './score-reader';

/** One image's scores and truth, with a column per class. */
export interface Row {
  probabilities: Float64Array;
  /** 1 for each true class, 0 for the others, and -1 for a label to ignore. */
  truth: Int8Array;
  /** 1 for each predicted class. */
  predicted: Uint8Array;
}

/**
 * The base of the built-in classification metrics. `update` takes scores [N, classes] or predicted indices [N], and
 * targets as indices [N] or one column per class. Each subclass folds rows into its `totals`.
 */
export abstract class ClassificationMetric implements Metric<Values, Values> {
  readonly higherIsBetter: boolean = true;
  protected readonly settings: ClassificationSettings;
  /** Classes or labels. A binary task has one column, for its positive class. */
  protected readonly columns: number;
  protected totals: number[] = [];
  private readonly reader = new ScoreReader((batch) => this.addBatch(batch));

  constructor(options: ClassificationMetricOptions) {
    this.settings = parseOptions(classificationOptionsSchema, options, 'the metric');
    const { task, numClasses, numLabels } = this.settings;
    const columns = task === 'binary' ? 1 : (numLabels ?? numClasses);
    if (!columns) throw new TabtrainError('invalid-config', `A ${task} metric needs numClasses, but received none.`);
    this.columns = columns;
  }

  protected abstract addRow(row: Row): void;
  protected abstract result(): MetricValue;

  update(predictions: Values, targets: Values): void {
    this.reader.push(predictions, targets);
  }

  async compute(): Promise<MetricValue> {
    await this.reader.flush();
    return this.result();
  }

  reset(): void {
    this.reader.discard();
    this.totals = [];
  }

  async saveState(): Promise<number[]> {
    await this.reader.flush();
    return Array.from(this.totals, (total) => total ?? 0);
  }

  loadState(state: unknown): void {
    this.reset();
    // JSON turns the NaN of a diverged model into null.
    this.totals = (state as (number | null)[]).map((total) => total ?? NaN);
  }

  /** Adds a batch that has been read already, so that several metrics can share one read. */
  addBatch({ rows, scores, targets }: ScoreBatch): void {
    const { task, ignoreIndex, fromLogits } = this.settings;
    const [scoreWidth, targetWidth] = [scores.length / rows, targets.length / rows];
    this.checkWidths(scoreWidth, targetWidth);
    const logits = fromLogits ?? Array.from(scores).some((score) => score < 0 || score > 1);
    const width = task === 'binary' ? scoreWidth : this.columns;
    const exclusive = task === 'multiclass' || (task === 'binary' && width === 2);
    for (let index = 0; index < rows; index++) {
      const target = slice(targets, index, targetWidth);
      if (targetWidth === 1 && target[0] === ignoreIndex) continue;
      const score = slice(scores, index, scoreWidth);
      const row = exclusive ? exclusiveRow(score, target, width, logits) : this.independentRow(score, target, logits);
      this.addRow(task === 'binary' && exclusive ? this.positiveColumn(row) : row);
    }
  }

  protected averageOr(fallback: Average): Average {
    return this.settings.average === undefined ? fallback : (this.settings.average ?? 'none');
  }

  protected total(index: number): number {
    return this.totals[index] ?? 0;
  }

  protected increment(index: number): void {
    this.totals[index] = this.total(index) + 1;
  }

  private checkWidths(scoreWidth: number, targetWidth: number): void {
    const { task } = this.settings;
    const allowed = { binary: [1, 2], multiclass: [this.columns, 1], multilabel: [this.columns] }[task];
    if (
      allowed.includes(scoreWidth) &&
      allowed.includes(targetWidth) &&
      (task !== 'binary' || targetWidth <= scoreWidth)
    )
      return;
    throw new TabtrainError(
      'invalid-metric-input',
      `A ${task} metric expected ${allowed.join(' or ')} values an image, but received ${scoreWidth} scores and ${targetWidth} targets.`,
    );
  }

  private independentRow(scores: Float64Array, targets: Float64Array, logits: boolean): Row {
    const { threshold, ignoreIndex } = this.settings;
    const probabilities = logits ? scores.map(sigmoid) : scores;
    return {
      probabilities,
      truth: Int8Array.from(targets, (target) => (target === ignoreIndex ? -1 : Number(target >= 0.5))),
      predicted: Uint8Array.from(probabilities, (probability) => Number(probability > threshold)),
    };
  }

  private positiveColumn({ probabilities, truth }: Row): Row {
    return this.independentRow(probabilities.subarray(1), Float64Array.of(truth[1]), false);
  }
}

function slice(values: ArrayLike<number>, row: number, width: number): Float64Array {
  const result = new Float64Array(width);
  for (let column = 0; column < width; column++) result[column] = values[row * width + column];
  return result;
}

/** The class that an index names, or that has the largest of one value per class. */
function classOf(values: Float64Array, classCount: number): number {
  if (values.length === classCount)
    return values.reduce((best, value, index) => (value > values[best] ? index : best), 0);
  if (Number.isInteger(values[0]) && values[0] >= 0 && values[0] < classCount) return values[0];
  throw new TabtrainError(
    'invalid-metric-input',
    `A metric expected class indices from 0 to ${classCount - 1}, but received ${values[0]}.`,
  );
}

function exclusiveRow(scores: Float64Array, targets: Float64Array, classCount: number, logits: boolean): Row {
  const truth = new Int8Array(classCount);
  const predicted = new Uint8Array(classCount);
  truth[classOf(targets, classCount)] = 1;
  predicted[classOf(scores, classCount)] = 1;
  if (scores.length !== classCount) return { probabilities: Float64Array.from(predicted), truth, predicted };
  return { probabilities: logits ? softmax(scores) : scores, truth, predicted };
}
