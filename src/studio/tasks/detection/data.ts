import type { TaskData } from '../task-data';

export const detectionData: TaskData<'detection'> = {
  keepRecipe: (model) => model,
  pinRecipe: (model) => model,
  brief: ({ boxes }) => ({ scores: boxes.map(({ score }) => score) }),
  frame: ({ width, height }) => ({ width, height }),
  labelColumns: ['x_min', 'y_min', 'x_max', 'y_max', 'label'],
  labelRows({ boxes }, classes) {
    const objects = boxes.filter(({ crowd }) => !crowd);
    if (objects.length === 0) return [['', '', '', '', '']];
    return objects.map(({ x, y, width, height, label }) => [x, y, x + width, y + height, classes[label]]);
  },
};
