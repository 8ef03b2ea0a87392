import { csvText } from '../../common/csv';
import type { TaskModel } from '../../tasks/registry';
import { workflowsOf } from '../tasks/table';
import type { FileResult } from './predict-files';

/** The results with only the boxes, or the labels of a multi-label model, that a score threshold lets through. */
export function applyThreshold(model: TaskModel, results: readonly FileResult[], threshold?: number): FileResult[] {
  return results.map((result) =>
    result.prediction && threshold !== undefined
      ? ({
          ...result,
          prediction: workflowsOf(model).applyThreshold(model, result.prediction, threshold),
        } as FileResult)
      : result,
  );
}

/** A row for each image, or with a detector for each box. No file is left out. `threshold` is `applyThreshold`'s. */
export function predictionsCsv(
  model: TaskModel,
  results: readonly FileResult[],
  { threshold }: { threshold?: number } = {},
): string {
  const task = workflowsOf(model);
  const columns = task.csvColumns(model);
  const rows = applyThreshold(model, results, threshold).flatMap(({ path, prediction, error }) => {
    const found = prediction ? task.csvRows(model, prediction) : [];
    return (found.length > 0 ? found : [columns.map(() => '')]).map((cells) => [path, ...cells, error]);
  });
  return csvText([['file', ...columns, 'error'], ...rows]);
}
