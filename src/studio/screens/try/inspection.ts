// Runs in the worker: a close look at one picture, for Try and Evaluate.
import {
  type ClassPrediction,
  createThumbnail,
  type DetectorPrediction,
  type JobOptions,
  type Sample,
} from '../../../index';
import type { PictureData } from '../../ui/picture';
import { currentModel, withDevice } from '../../worker/session';

export type Prediction = ClassPrediction | DetectorPrediction;

export interface Inspection {
  name: string;
  /** The picture's own file, from which a heat map can be asked for. */
  file: Blob;
  picture: PictureData;
  prediction: Prediction;
}

const VIEWING_SIDE = 1280;

/** Predicts for the picture, unless that has been done. */
export async function inspect(source: Sample['file'], { signal }: JobOptions, known?: Prediction): Promise<Inspection> {
  const [file, name] = [await source.read(), source.path];
  const blob = await createThumbnail(file, { maxSide: VIEWING_SIDE, name, signal });
  const prediction = known ?? (await withDevice<Prediction[]>(() => currentModel().predict([source], { signal })))[0];
  const shown = await createImageBitmap(blob);
  // Boxes are in the original's pixels. Anything else needs only the picture's shape.
  const { width, height } = 'boxes' in prediction ? prediction : shown;
  shown.close();
  return { name, file, picture: { blob, width, height }, prediction };
}
