import { isBuiltIn, type ModelOf, type TaskName } from '../../tasks/registry';
import type { TaskModule } from '../../tasks/task-module';
import { classificationExport } from './classification';
import { customExport } from './custom';
import { detectionExport } from './detection';
import type { TaskExport } from './task-export';

const INFERENCE_VERSION = 1;

export const TASK_EXPORTS = {
  classification: classificationExport,
  detection: detectionExport,
} satisfies { [Task in TaskName]: TaskExport<ModelOf<Task>> };

export function taskExportOf(model: TaskModule): TaskExport<TaskModule> {
  return isBuiltIn(model) ? TASK_EXPORTS[model.task] : customExport;
}

/** The content of inference.json, which the exported programs read. */
export function inferenceSettings(model: TaskModule): object {
  const { task, preprocessing } = model;
  return { version: INFERENCE_VERSION, task, preprocessing, ...taskExportOf(model).settings(model) };
}
