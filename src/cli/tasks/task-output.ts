import type { Evaluation, PredictionOf, TaskName } from '../../index';

/** A titled table of `evaluate`. Its first row is the header. */
export interface Section {
  title: string;
  rows: string[][];
}

/** How the command line prints a task's results. */
export interface TaskOutput<Prediction, Figures> {
  /** Where AutoTimm looks for the data of a config that names none. */
  usualDataFolder: string;
  /** An image's entry of `predict --json`, apart from its file. */
  predictionJson(prediction: Prediction, model: { multiLabel: boolean }): object;
  /** Its tab-separated lines, likewise. */
  predictionRows(prediction: Prediction): string[][];
  /** What `evaluate --json` adds for the task, with names in place of class indices. */
  evaluationJson(figures: Figures, classes: readonly string[]): object;
  evaluationSections(figures: Figures, classes: readonly string[]): Section[];
}

export type TaskOutputOf<Task extends TaskName> = TaskOutput<PredictionOf<Task>, Evaluation<Task>>;

/** The most rows of a list of images. `--json` has all. */
export const MOST_ROWS = 10;

/** A figure with nothing to count is NaN, which has crossed JSON as null. */
export const figure = (value: number): string => (Number.isFinite(value) && value >= 0 ? value.toFixed(3) : '-');
