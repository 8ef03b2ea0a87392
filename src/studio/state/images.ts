import type { ShownImage } from '../ui/media/image';
import { worker } from '../worker/client';
import { useDataset } from './dataset';

const MOST_CACHED = 1000;
const cache = new Map<string, ShownImage>();

useDataset.subscribe((now, before) => now.source?.items !== before.source?.items && cache.clear());

/** An image of the open dataset, by its path. The most recently used ones are kept. */
export async function loadImage(path: string, options: { maxSide: number; signal?: AbortSignal }): Promise<ShownImage> {
  const key = `${options.maxSide}/${path}`;
  const image = cache.get(key) ?? (await worker.images.sampleImage(path, options));
  cache.delete(key);
  cache.set(key, image);
  if (cache.size > MOST_CACHED) cache.delete(cache.keys().next().value!);
  return image;
}
