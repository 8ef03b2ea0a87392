import type { TaskName } from '../../index';
import { classificationData } from './classification/data';
import { detectionData } from './detection/data';
import type { TaskData } from './task-data';

const DATA: { [Task in TaskName]: TaskData<Task> } = {
  classification: classificationData,
  detection: detectionData,
};

export function taskData<Task extends TaskName>(task: Task): TaskData<Task> {
  return DATA[task];
}
