import type { CsvCell } from '../../common/csv';
import type { SamplePrediction } from '../../training/evaluate';

/** A score in words. Both fronts show these sentences as they are. */
export interface Wording {
  /** What the score is, how sure it is, and what to hold it against. */
  meaning: string[];
  /** Reasons to distrust it. */
  warnings: string[];
}

/** What a task adds to evaluating and to predicting in bulk. */
export interface TaskWorkflows<Model, Prediction, Evaluation extends Wording> {
  evaluate(model: Model, results: readonly SamplePrediction<Prediction>[]): Evaluation;
  /** The prediction with only the answers that a score threshold lets through. */
  applyThreshold(model: Model, prediction: Prediction, threshold: number): Prediction;
  csvColumns(model: Model): string[];
  csvRows(model: Model, prediction: Prediction): CsvCell[][];
}

export const percent = (share: number): string => `${(100 * share).toFixed(1)}%`;

export const rounded = (value: number, digits = 6): number => Number(value.toFixed(digits));
