// A close look at one image, for Try and Evaluate.
import { createThumbnail } from '../../index';
import type { JobOptions, Prediction, PredictionOf, Sample, TaskName } from '../../index';
import { taskData } from '../tasks/data';
import type { ShownImage } from '../ui/media/image';
import { currentModel, withDevice } from './session';

export interface Inspection<Task extends TaskName = TaskName> {
  name: string;
  /** The image's own file, from which a heat map can be asked for. */
  file: Blob;
  image: ShownImage;
  prediction: PredictionOf<Task>;
}

const VIEWING_SIDE = 1280;

/** Predicts for the image, unless that has been done. */
export async function inspect(source: Sample['file'], { signal }: JobOptions, known?: Prediction): Promise<Inspection> {
  const [file, name] = [await source.read(), source.path];
  const blob = await createThumbnail(file, { maxSide: VIEWING_SIDE, name, signal });
  const prediction = known ?? (await withDevice<Prediction[]>(() => currentModel().predict([source], { signal })))[0];
  const shown = await createImageBitmap(blob);
  const { width, height } = taskData(prediction.task).frame(prediction) ?? shown;
  shown.close();
  return { name, file, image: { blob, width, height }, prediction };
}
