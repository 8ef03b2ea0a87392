import { createThumbnail, type JobOptions } from '../../index';
import type { PictureData } from '../ui/picture';
import { sampleAt } from './session';

/** A picture of the open dataset, upright and no larger than `maxSide`. */
export async function samplePicture(
  path: string,
  { maxSide, signal }: JobOptions & { maxSide: number },
): Promise<PictureData> {
  const { file, width, height } = sampleAt(path);
  return { blob: await createThumbnail(await file.read(), { maxSide, name: path, signal }), width, height };
}
