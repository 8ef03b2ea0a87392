import { type CsvCell, csvText } from '../../../common/csv';
import type { Prediction } from './inspection';

/** What became of one file: a prediction, or the reason why there is none. */
export interface FileResult {
  path: string;
  prediction?: Prediction;
  error?: string;
}

const rounded = (value: number, digits = 6): number => Number(value.toFixed(digits));

/** A row for each image, or with a detector for each box that reaches `threshold`. No file is left out. */
export function resultsCsv(
  results: readonly FileResult[],
  { classes, hasBoxes, threshold }: { classes: readonly string[]; hasBoxes: boolean; threshold: number },
): string {
  const columns = [
    'label',
    'score',
    ...(hasBoxes ? ['x_min', 'y_min', 'x_max', 'y_max'] : classes.map((name) => `score_${name}`)),
  ];
  const cellsOf = (prediction: Prediction): CsvCell[][] =>
    'boxes' in prediction
      ? prediction.boxes
          .filter(({ score }) => score >= threshold)
          .map(({ label, score, bbox: [x, y, width, height] }) => [
            label,
            rounded(score),
            ...[x, y, x + width, y + height].map((edge) => rounded(edge, 2)),
          ])
      : [
          [
            prediction.labels.join('|'),
            rounded(prediction.score),
            ...classes.map((name) => rounded(prediction.scores[name])),
          ],
        ];
  const rows = results.flatMap(({ path, prediction, error }) => {
    const found = prediction ? cellsOf(prediction) : [];
    return (found.length > 0 ? found : [columns.map(() => '')]).map((cells) => [path, ...cells, error]);
  });
  return csvText([['file', ...columns, 'error'], ...rows]);
}
