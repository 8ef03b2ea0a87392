import { hasCode } from '../../common/errors';
import type { JobOptions } from '../../common/progress';
import type { SourceFile } from '../../data/sources/source-file';
import type { Prediction as AnyPrediction } from '../../tasks/prediction';
import type { TaskModule } from '../../tasks/task-module';
import type { TaskConfig } from '../../tasks/task-schema';

/** What became of one file: a prediction, or the reason why there is none. */
export interface FileResult<Prediction = AnyPrediction> {
  path: string;
  prediction?: Prediction;
  error?: string;
}

type PredictionOf<Model extends TaskModule> = Awaited<ReturnType<Model['predictBatch']>>[number];

const FILES_AT_ONCE = 8;
const BAD_IMAGE = ['unreadable-image', 'image-too-large', 'file-unreadable'];

async function predictReadable<Prediction>(
  model: TaskModule<TaskConfig, unknown, Prediction>,
  files: readonly SourceFile[],
  signal?: AbortSignal,
): Promise<FileResult<Prediction>[]> {
  try {
    const predictions = await model.predict(files, { signal });
    return files.map(({ path }, index) => ({ path, prediction: predictions[index] }));
  } catch (error) {
    if (!hasCode(error, ...BAD_IMAGE)) throw error;
    if (files.length === 1) return [{ path: files[0].path, error: error.message }];
    const results: FileResult<Prediction>[] = [];
    for (const file of files) results.push(...(await predictReadable(model, [file], signal)));
    return results;
  }
}

/**
 * A result for each file, in order. A file that cannot be read costs only itself.
 *
 * @example
 * const results = await predictFiles(model, await listImages(folder));
 * const csv = predictionsCsv(model, results);
 */
export async function predictFiles<Model extends TaskModule>(
  model: Model,
  files: readonly SourceFile[],
  { signal, onProgress }: JobOptions = {},
): Promise<FileResult<PredictionOf<Model>>[]> {
  const results: FileResult<PredictionOf<Model>>[] = [];
  while (results.length < files.length) {
    const done = results.length;
    onProgress?.({ label: 'Predicting', done, total: files.length });
    results.push(...(await predictReadable(model, files.slice(done, done + FILES_AT_ONCE), signal)));
  }
  return results;
}
