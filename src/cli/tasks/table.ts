import type { Evaluation, Prediction, TaskName } from '../../index';
import { classificationOutput } from './classification';
import { detectionOutput } from './detection';
import type { TaskOutput, TaskOutputOf } from './task-output';

const OUTPUTS = {
  classification: classificationOutput,
  detection: detectionOutput,
} satisfies { [Task in TaskName]: TaskOutputOf<Task> };

export const TASK_NAMES = Object.keys(OUTPUTS) as TaskName[];

export function outputOf({ task }: { task: TaskName }): TaskOutput<Prediction, Evaluation> {
  return OUTPUTS[task];
}
