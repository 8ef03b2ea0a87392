import { TabtrainError } from '../../../common/errors';
import { createThumbnail, listImages, predictFiles, predictionsCsv } from '../../../index';
import type { DataSource, FileResult, JobOptions, Prediction, SourceFile, TaskName } from '../../../index';
import { taskData } from '../../tasks/data';
import type { Briefs } from '../../tasks/task-data';
import type { ShownImage } from '../../ui/media/image';
import { inspect, type Inspection } from '../../worker/inspection';
import { currentModel, withDevice } from '../../worker/session';

/** One line of the list of results. */
export interface ResultRow {
  path: string;
  error?: string;
  brief?: Briefs[TaskName];
}

const FILES_AT_ONCE = 8;

/** The latest drop and its results so far, so that a job that was stopped or left goes on where it was. */
let latest: { key: string; files: SourceFile[]; results: FileResult[] } | undefined;

function rowOf({ path, prediction, error }: FileResult): ResultRow {
  return { path, error, brief: prediction && taskData(prediction.task).brief(prediction) };
}

interface PredictOptions extends JobOptions {
  /** Differs for each drop and model. */
  key: string;
  /** Receives the rows from `start` on, and the number of files. */
  onRows: (rows: ResultRow[], start: number, total: number) => void;
}

export async function predictAll(source: DataSource, { key, onRows, ...job }: PredictOptions): Promise<void> {
  const found = latest?.key === key ? latest : { key, files: await listImages(source, job), results: [] };
  job.signal?.throwIfAborted();
  const { files, results } = (latest = found);
  if (files.length === 0) throw new TabtrainError('no-images', 'There is no image among these files.');
  onRows(results.map(rowOf), 0, files.length);
  while (results.length < files.length) {
    await withDevice(async () => {
      job.signal?.throwIfAborted();
      const start = results.length;
      results.push(
        ...(await predictFiles(currentModel(), files.slice(start, start + FILES_AT_ONCE), { signal: job.signal })),
      );
      onRows(results.slice(start).map(rowOf), start, files.length);
    });
  }
}

export function inspectResult(index: number, job: JobOptions): Promise<Inspection> {
  return inspect(latest!.files[index], job, latest!.results[index].prediction);
}

export async function thumbnailOfResult(index: number, { signal }: JobOptions): Promise<ShownImage> {
  const file = latest!.files[index];
  return {
    blob: await createThumbnail(await file.read(), { maxSide: 128, name: file.path, signal }),
    width: 1,
    height: 1,
  };
}

export function csvOfResults(threshold: number): Blob {
  return new Blob([predictionsCsv(currentModel(), latest!.results, { threshold })], {
    type: 'text/csv',
  });
}

export function predictFrame(frame: ImageBitmap): Promise<Prediction> {
  return withDevice<Prediction>(() => currentModel().predict(frame)).finally(() => frame.close());
}
