// Runs in the worker: a close look at one image, for Try and Evaluate.
import {
  type ClassPrediction,
  createThumbnail,
  type DetectorPrediction,
  type JobOptions,
  type Sample,
} from '../../../index';
import type { ShownImage } from '../../ui/media/image';
import { currentModel, withDevice } from '../../worker/session';

export type Prediction = ClassPrediction | DetectorPrediction;

export interface Inspection {
  name: string;
  /** The image's own file, from which a heat map can be asked for. */
  file: Blob;
  picture: ShownImage;
  prediction: Prediction;
}

const VIEWING_SIDE = 1280;

/** Predicts for the image, unless that has been done. */
export async function inspect(source: Sample['file'], { signal }: JobOptions, known?: Prediction): Promise<Inspection> {
  const [file, name] = [await source.read(), source.path];
  const blob = await createThumbnail(file, { maxSide: VIEWING_SIDE, name, signal });
  const prediction = known ?? (await withDevice<Prediction[]>(() => currentModel().predict([source], { signal })))[0];
  const shown = await createImageBitmap(blob);
  // Boxes are in the original's pixels. Anything else needs only the image's shape.
  const { width, height } = 'boxes' in prediction ? prediction : shown;
  shown.close();
  return { name, file, picture: { blob, width, height }, prediction };
}
