import type { CsvCell } from '../../common/csv';
import type { PredictionOf, Sample, TaskName } from '../../index';

/** The part of a prediction that a table of results needs. The rest stays in the worker. */
export interface Briefs {
  classification: { labels: string[]; score: number };
  detection: { scores: number[] };
}

/** What the worker does differently for one task. */
export interface TaskData<Task extends TaskName> {
  brief(prediction: PredictionOf<Task>): Briefs[Task];
  /** The size of the original image, if the prediction is in its pixels. */
  frame(prediction: PredictionOf<Task>): { width: number; height: number } | undefined;
  /** The columns of "Labels as CSV" between the path and the split, and an image's rows in them. */
  labelColumns: string[];
  labelRows(sample: Sample, classes: readonly string[]): CsvCell[][];
}
