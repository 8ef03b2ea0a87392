import type { TaskName } from '../../index';
import { classificationView } from './classification/view';
import { detectionView } from './detection/view';
import type { TaskView } from './task-view';

const VIEWS: { [Task in TaskName]: TaskView<Task> } = {
  classification: classificationView,
  detection: detectionView,
};

export function viewOf<Task extends TaskName>(task: Task): TaskView<Task> {
  return VIEWS[task];
}
