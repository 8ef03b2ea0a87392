import type { ClassPrediction } from './classification/class-prediction';
import type { DetectorPrediction } from './detection/prediction';
import type { TaskName } from './registry';

type ByTask<Table extends { [Task in TaskName]: { task: Task } }> = Table;

/** What each built-in task predicts for one image. */
export type Predictions = ByTask<{
  classification: ClassPrediction;
  detection: DetectorPrediction;
}>;

export type PredictionOf<Task extends TaskName> = Predictions[Task];

/** A prediction of any built-in task. Its `task` tells which. */
export type Prediction = PredictionOf<TaskName>;
