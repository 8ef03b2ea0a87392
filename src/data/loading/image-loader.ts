import { hasCode, messageOf } from '../../common/errors';
import type { Problem, Sample, SplitName } from '../dataset';
import { DecodePool, sharedPool } from '../images/decode-pool';
import type { ResizedImage, Resizing } from '../transforms/resizing';
import { ImageCache } from './image-cache';

export interface LoadOptions {
  split: SplitName;
  resizing: Resizing;
  signal?: AbortSignal;
  onProblem?: (problem: Problem) => void;
}

/** Reads, decodes and resizes samples through a cache, and keeps a list of those that fail. */
export class ImageLoader {
  readonly cache: ImageCache;
  /** By path. A file is tried again in every epoch, as the fault may pass, but it is reported once. */
  readonly problems = new Map<string, Problem>();
  private readonly pool: DecodePool;

  constructor({ numWorkers, cacheMegabytes }: { numWorkers?: number; cacheMegabytes: number }) {
    this.cache = new ImageCache(cacheMegabytes * 2 ** 20);
    this.pool = numWorkers === undefined ? sharedPool : new DecodePool(numWorkers);
  }

  /** Bypasses the cache, and throws on a bad file. */
  async decode(sample: Sample, settings: Resizing, signal?: AbortSignal): Promise<ResizedImage> {
    const file = (): Promise<Blob> => sample.file.read();
    return this.pool.run({ kind: 'resize', file, name: sample.file.path, settings }, { size: sample, signal });
  }

  /** Undefined for a file that cannot be read or decoded. */
  async load(sample: Sample, { split, resizing, signal, onProblem }: LoadOptions): Promise<ResizedImage | undefined> {
    const variant = JSON.stringify(resizing);
    try {
      const image = this.cache.get(split, variant, sample) ?? (await this.decode(sample, resizing, signal));
      signal?.throwIfAborted();
      this.cache.set(split, variant, sample, image);
      return image;
    } catch (error) {
      if (signal?.aborted || hasCode(error, 'needs-browser')) throw error;
      const file = sample.file.path;
      if (this.problems.has(file)) return undefined;
      const cause = messageOf(error).includes(file) ? messageOf(error) : `${file} cannot be read: ${messageOf(error)}`;
      const problem: Problem = {
        kind: 'unreadable-image',
        file,
        message: `${cause.replace(/\.$/, '')}. It was skipped.`,
      };
      this.problems.set(file, problem);
      onProblem?.(problem);
      return undefined;
    }
  }
}
