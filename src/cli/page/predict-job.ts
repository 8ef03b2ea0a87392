import type { RemoteFile } from '../../common/data-source';
import { TabtrainError } from '../../common/errors';
import { applyThreshold, listImages, predictFiles, predictionsCsv, type FileResult } from '../../index';
import { job, tellHost } from './host';
import { openSharedModel } from './model-run';
import type { SharedModel } from './protocol';

interface PredictRequest {
  model: SharedModel;
  files: RemoteFile[];
  /** The path as the user gave it. */
  location: string;
  threshold?: number;
  csv?: boolean;
}

export type PredictAnswer = { csv: string } | { results: FileResult[]; multiLabel: boolean };

export async function predict({ files, location, threshold, csv, ...request }: PredictRequest): Promise<PredictAnswer> {
  const model = await openSharedModel(request.model);
  const images = await listImages(files, job);
  if (images.length === 0) throw new TabtrainError('no-images', `${location} holds no images.`);
  // The library names files in composed Unicode, which the disk may not.
  const onDisk = new Map(files.map(({ path }) => [path.normalize('NFC'), path]));
  const results = (await predictFiles(model, images, job)).map((result) => ({
    ...result,
    path: onDisk.get(result.path) ?? result.path,
  }));
  const errors = results.flatMap(({ error }) => error ?? []);
  if (results.length === 1 && errors.length === 1) throw new TabtrainError('unreadable-image', errors[0]);
  for (const error of errors) await tellHost('notice', `Skipped: ${error}`);
  if (errors.length === results.length) throw new TabtrainError('no-images', `No image in ${location} could be read.`);
  if (csv) return { csv: predictionsCsv(model, results, { threshold }) };
  return { results: applyThreshold(model, results, threshold), multiLabel: model.description.multiLabel };
}
