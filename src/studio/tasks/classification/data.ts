import type { TaskData } from '../task-data';

export const classificationData: TaskData<'classification'> = {
  brief: ({ labels, score }) => ({ labels, score }),
  frame: () => undefined,
  labelColumns: ['label'],
  labelRows: ({ labels }, classes) => [[labels.map((label) => classes[label]).join('|')]],
};
