import { createThumbnail, type JobOptions } from '../../index';
import type { ShownImage } from '../ui/media/image';
import { sampleAt } from './session';

/** An image of the open dataset, upright and no larger than `maxSide`. */
export async function sampleImage(
  path: string,
  { maxSide, signal }: JobOptions & { maxSide: number },
): Promise<ShownImage> {
  const { file, width, height } = sampleAt(path);
  return { blob: await createThumbnail(await file.read(), { maxSide, name: path, signal }), width, height };
}
