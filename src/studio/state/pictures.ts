import type { PictureData } from '../ui/picture';
import { service } from '../worker/client';
import { useDataset } from './dataset';

const worker = service<typeof import('../worker/pictures.service')>('pictures');
const MOST_CACHED = 1000;
const cache = new Map<string, PictureData>();

useDataset.subscribe((now, before) => now.source !== before.source && cache.clear());

/** A picture of the open dataset, by its path. The most recently used ones are kept. */
export async function loadPicture(
  path: string,
  options: { maxSide: number; signal?: AbortSignal },
): Promise<PictureData> {
  const key = `${options.maxSide}/${path}`;
  const picture = cache.get(key) ?? (await worker.samplePicture(path, options));
  cache.delete(key);
  cache.set(key, picture);
  if (cache.size > MOST_CACHED) cache.delete(cache.keys().next().value!);
  return picture;
}
