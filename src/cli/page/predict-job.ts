import type { RemoteFile } from '../../common/data-source';
import { hasCode, TabtrainError } from '../../common/errors';
import { listImages, loadFromCheckpoint, type SourceFile, type TaskModel } from '../../index';
import { download, job, reportProgress, tellHost } from './host';

export type ImagePrediction =
  | { file: string; label: string; score: number; scores: Record<string, number>; labels?: string[] }
  | { file: string; boxes: { label: string; score: number; bbox: number[] }[] };

interface PredictRequest {
  model: RemoteFile;
  files: RemoteFile[];
  /** The path as the user gave it. */
  location: string;
  threshold?: number;
}

const CHUNK = 32;
const BAD_IMAGE = ['unreadable-image', 'image-too-large', 'file-unreadable'];

async function predictAll(
  model: TaskModel,
  images: readonly SourceFile[],
  threshold?: number,
): Promise<ImagePrediction[]> {
  const pictures = await Promise.all(images.map(async (image) => new File([await image.read()], image.path)));
  const predictions = await model.predict(pictures, { signal: job.signal });
  return predictions.map((prediction, index) => {
    const file = images[index].path;
    if ('boxes' in prediction) {
      const kept = prediction.boxes.filter(({ score }) => score >= (threshold ?? 0));
      return { file, boxes: kept.map(({ label, score, bbox }) => ({ label, score, bbox })) };
    }
    const { label, score, scores } = prediction;
    const labels =
      threshold === undefined ? prediction.labels : model.classes.filter((name) => scores[name] > threshold);
    return { file, label, score, scores, ...(model.description.multiLabel && { labels }) };
  });
}

export async function predict({
  model: checkpoint,
  files,
  location,
  threshold,
}: PredictRequest): Promise<ImagePrediction[]> {
  const model = await loadFromCheckpoint(await download(checkpoint));
  const images = await listImages(files, job);
  if (images.length === 0) throw new TabtrainError('no-images', `${location} holds no images.`);

  /** A bad image costs only itself, unless it is the only one. */
  async function predictReadable(chunk: readonly SourceFile[]): Promise<ImagePrediction[]> {
    try {
      return await predictAll(model, chunk, threshold);
    } catch (error) {
      if (!hasCode(error, ...BAD_IMAGE) || images.length === 1) throw error;
      if (chunk.length === 1) return tellHost('notice', `Skipped: ${error.message}`).then(() => []);
      const half = Math.ceil(chunk.length / 2);
      return [...(await predictReadable(chunk.slice(0, half))), ...(await predictReadable(chunk.slice(half)))];
    }
  }

  const predictions: ImagePrediction[] = [];
  for (let done = 0; done < images.length; done += CHUNK) {
    reportProgress({ label: 'Predicting', done, total: images.length });
    predictions.push(...(await predictReadable(images.slice(done, done + CHUNK))));
  }
  if (predictions.length === 0) throw new TabtrainError('no-images', `No image in ${location} could be read.`);
  // The library names files in composed Unicode, which the disk may not.
  const onDisk = new Map(files.map(({ path }) => [path.normalize('NFC'), path]));
  return predictions.map((prediction) => ({ ...prediction, file: onDisk.get(prediction.file) ?? prediction.file }));
}
