import type { ModelOf, TaskModel, TaskName } from '../../tasks/registry';
import { classificationWorkflows } from './classification';
import { detectionWorkflows } from './detection';
import type { TaskWorkflows, Wording } from './task-workflows';

const WORKFLOWS = {
  classification: classificationWorkflows,
  detection: detectionWorkflows,
} satisfies { [Task in TaskName]: TaskWorkflows<ModelOf<Task>, unknown, Wording & { task: Task }> };

export type TaskEvaluation = ReturnType<(typeof WORKFLOWS)[TaskName]['evaluate']>;

export function workflowsOf({ task }: TaskModel): TaskWorkflows<TaskModel, unknown, TaskEvaluation> {
  return WORKFLOWS[task];
}
