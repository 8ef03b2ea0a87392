import { hasCode, messageOf, TabtrainError } from '../../../common/errors';
import {
  type DataSource,
  explain,
  type Explanation,
  type ImageClassifier,
  type JobOptions,
  listImages,
  type Sample,
} from '../../../index';
import { currentModel, withDevice } from '../../worker/session';
import { inspect, type Inspection, type Prediction } from './inspection';
import { type FileResult, resultsCsv } from './results-csv';

/** One line of the list of results. */
export interface ResultRow {
  path: string;
  error?: string;
  /** A classifier's answer and its score. */
  answer?: { labels: string[]; score: number };
  /** The score of each of a detector's boxes. */
  boxScores?: number[];
}

type ImageFile = Sample['file'];

const FILES_AT_ONCE = 8;

/** The latest drop and its results so far, so that a job that was stopped or left goes on where it was. */
let latest: { key: string; files: ImageFile[]; results: FileResult[] } | undefined;

async function predictEach(files: ImageFile[], signal?: AbortSignal): Promise<FileResult[]> {
  try {
    const predictions: Prediction[] = await currentModel().predict(files, { signal });
    return files.map(({ path }, index) => ({ path, prediction: predictions[index] }));
  } catch (error) {
    if (!hasCode(error, 'unreadable-image', 'image-too-large')) throw error;
    if (files.length === 1) return [{ path: files[0].path, error: messageOf(error) }];
    const results: FileResult[] = [];
    for (const file of files) results.push(...(await predictEach([file], signal)));
    return results;
  }
}

function rowOf({ path, prediction, error }: FileResult): ResultRow {
  if (!prediction) return { path, error };
  return 'boxes' in prediction
    ? { path, boxScores: prediction.boxes.map(({ score }) => score) }
    : { path, answer: { labels: prediction.labels, score: prediction.score } };
}

interface PredictOptions extends JobOptions {
  /** Differs for each drop and model. */
  key: string;
  /** Receives the rows from `start` on, and the number of files. */
  onRows: (rows: ResultRow[], start: number, total: number) => void;
}

export async function predictFiles(source: DataSource, { key, onRows, ...job }: PredictOptions): Promise<void> {
  const found = latest?.key === key ? latest : { key, files: await listImages(source, job), results: [] };
  job.signal?.throwIfAborted();
  const { files, results } = (latest = found);
  if (files.length === 0) throw new TabtrainError('no-images', 'There is no image among these files.');
  onRows(results.map(rowOf), 0, files.length);
  while (results.length < files.length) {
    await withDevice(async () => {
      job.signal?.throwIfAborted();
      const start = results.length;
      results.push(...(await predictEach(files.slice(start, start + FILES_AT_ONCE), job.signal)));
      onRows(results.slice(start).map(rowOf), start, files.length);
    });
  }
}

export function inspectResult(index: number, job: JobOptions): Promise<Inspection> {
  return inspect(latest!.files[index], job, latest!.results[index].prediction);
}

export function csvOfResults(threshold: number): Blob {
  const { classes, task } = currentModel();
  return new Blob([resultsCsv(latest!.results, { classes, hasBoxes: task === 'detection', threshold })], {
    type: 'text/csv',
  });
}

export function predictFrame(frame: ImageBitmap): Promise<Prediction> {
  return withDevice<Prediction>(() => currentModel().predict(frame)).finally(() => frame.close());
}

export function explainImage(file: Blob, { label, signal }: JobOptions & { label: string }): Promise<Explanation> {
  return withDevice(async () => {
    signal?.throwIfAborted();
    return explain(currentModel() as ImageClassifier, file, { label });
  });
}
