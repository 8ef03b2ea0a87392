import type { DatasetEdit, EditedBox, PredictionOf, RunConfigInput, TaskName } from '../../index';

/** The part of a prediction that a table of results needs. The rest stays in the worker. */
export interface Briefs {
  classification: { labels: string[]; score: number };
  detection: { scores: number[] };
}

/** An image's labels, with classes by name. */
export interface Annotation {
  labels: readonly string[];
  boxes: readonly EditedBox[];
}

export interface AnnotatedImage {
  path: string;
  width: number;
  height: number;
  /** Absent while it is unlabelled. */
  annotation?: Annotation;
}

type ModelOptions<Task extends TaskName> = NonNullable<RunConfigInput<Task>['model']>;

/** What the studio does differently for one task, apart from showing it. */
export interface TaskData<Task extends TaskName> {
  /** The form's options as the library must get them, so that setting one does not change the recipe. */
  keepRecipe(model: ModelOptions<Task>): ModelOptions<Task>;
  /** The other way: a config's options as the form must hold them, to train as the library would. */
  pinRecipe(model: ModelOptions<Task>): ModelOptions<Task>;
  brief(prediction: PredictionOf<Task>): Briefs[Task];
  /** The size of the original image, if the prediction is in its pixels. */
  frame(prediction: PredictionOf<Task>): { width: number; height: number } | undefined;
  /** The edit that labels an image. */
  editOf(file: string, annotation: Annotation): DatasetEdit;
}
