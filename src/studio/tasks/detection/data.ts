import type { TaskData } from '../task-data';

export const detectionData: TaskData<'detection'> = {
  keepRecipe: (model) => model,
  pinRecipe: (model) => model,
  brief: ({ boxes }) => ({ scores: boxes.map(({ score }) => score) }),
  frame: ({ width, height }) => ({ width, height }),
  editOf: (file, { boxes }) => ({ kind: 'set-boxes', file, boxes: [...boxes] }),
};
