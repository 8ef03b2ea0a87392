import { figure, MOST_ROWS, type TaskOutputOf } from './task-output';

export const detectionOutput: TaskOutputOf<'detection'> = {
  usualDataFolder: 'coco',

  predictionJson: ({ boxes }) => ({ boxes: boxes.map(({ label, score, bbox }) => ({ label, score, bbox })) }),

  predictionRows: ({ boxes }) =>
    boxes.map(({ label, score, bbox }) => [label, score.toFixed(4), ...bbox.map((value) => value.toFixed(1))]),

  evaluationJson: ({ scores, comparisons }, classes) => ({
    ...scores,
    classes: scores.classes.map(({ label, objects, ap, ap50, ap75 }) => ({
      name: classes[label],
      objects,
      ap,
      ap50,
      ap75,
    })),
    files: comparisons.map(({ path, truth, strength }) => ({ file: path, objects: truth.length, score: strength })),
  }),

  evaluationSections({ scores, comparisons }, classes) {
    const perClass = scores.classes.map(({ label, objects, ap, ap50, ap75 }) => [
      classes[label],
      String(objects),
      ...[ap, ap50, ap75].map(figure),
    ]);
    const weakest = comparisons
      .slice(0, MOST_ROWS)
      .map(({ path, truth, strength }) => [path, String(truth.length), figure(strength)]);
    return [
      { title: 'Classes', rows: [['Class', 'Objects', 'AP', 'AP at IoU 0.5', 'AP at IoU 0.75'], ...perClass] },
      { title: 'Weakest images', rows: [['File', 'Objects', 'Score'], ...weakest] },
    ];
  },
};
