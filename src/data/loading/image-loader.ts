import { hasCode, messageOf } from '../../common/errors';
import type { Problem, Sample, SplitName } from '../dataset';
import { DecodePool, NO_WORKERS, sharedPool } from '../images/decode-pool';
import type { ResizedImage, Resizing } from '../transforms/resizing';
import { deleteAbandonedCaches, DiskCache } from './disk-cache';
import { ImageCache } from './image-cache';

export interface LoadOptions {
  split: SplitName;
  resizing: Resizing;
  signal?: AbortSignal;
  onProblem?: (problem: Problem) => void;
}

/** Why loading is slower than it could be. */
export interface LoadingNotice {
  code: 'no-workers' | 'cache-full';
  message: string;
}

interface LoaderConfig {
  numWorkers?: number;
  cacheMegabytes: number;
  diskCacheMegabytes?: number;
}

const MEGABYTE = 2 ** 20;
const CACHE_FULL =
  "Some images fit neither in memory nor in the browser's storage, so they are decoded again in every epoch. " +
  'Raise cacheMegabytes, or make room on the disk.';

let tidying: Promise<void> | undefined;

/** Reads, decodes and resizes samples through a cache in memory and one on disk, and lists those that fail. */
export class ImageLoader {
  /** By path. A file is tried again in every epoch, as the fault may pass, but it is reported once. */
  readonly problems = new Map<string, Problem>();
  readonly pool: DecodePool;
  private readonly memory: ImageCache;
  private disk: DiskCache;
  private readonly noticed = new Set<LoadingNotice['code']>();

  constructor(
    private readonly config: LoaderConfig,
    private readonly onNotice: (notice: LoadingNotice) => void,
  ) {
    this.memory = new ImageCache(config.cacheMegabytes * MEGABYTE);
    this.disk = this.createDiskCache();
    this.pool = config.numWorkers === undefined ? sharedPool : new DecodePool(config.numWorkers);
  }

  /** Bypasses the caches, and throws on a bad file. */
  async decode(sample: Sample, settings: Resizing, signal?: AbortSignal): Promise<ResizedImage> {
    const file = (): Promise<Blob> => sample.file.read();
    return this.pool.run({ kind: 'resize', file, name: sample.file.path, settings }, { size: sample, signal });
  }

  /** Undefined for a file that cannot be read or decoded. */
  async load(sample: Sample, options: LoadOptions): Promise<ResizedImage | undefined> {
    const { split, resizing, signal, onProblem } = options;
    const { memory, disk } = this;
    const variant = JSON.stringify(resizing);
    tidying ??= deleteAbandonedCaches();
    const cached = memory.get(split, variant, sample) ?? (await disk.get(split, variant, sample));
    const image =
      cached ??
      (await this.decode(sample, resizing, signal).catch((error: unknown) => {
        if (signal?.aborted || hasCode(error, 'needs-browser')) throw error;
        this.report(sample.file.path, error, onProblem);
      }));
    signal?.throwIfAborted();
    if (!image || cached) return cached;
    if (this.pool.lacksWorkers) this.notice('no-workers', NO_WORKERS);
    // A test split is seen once, which is not worth a write.
    if (memory.set(split, variant, sample, image) || split === 'test') return image;
    const isKept = await disk.set(split, variant, sample, image);
    if (!isKept && disk === this.disk && this.config.diskCacheMegabytes !== 0) this.notice('cache-full', CACHE_FULL);
    return image;
  }

  /** Empties both caches. */
  clear(): void {
    this.memory.clear();
    void this.disk.close();
    this.disk = this.createDiskCache();
  }

  private createDiskCache(): DiskCache {
    const { diskCacheMegabytes } = this.config;
    return new DiskCache(diskCacheMegabytes && diskCacheMegabytes * MEGABYTE);
  }

  private notice(code: LoadingNotice['code'], message: string): void {
    if (!this.noticed.has(code)) this.onNotice({ code, message });
    this.noticed.add(code);
  }

  private report(file: string, error: unknown, onProblem: LoadOptions['onProblem']): void {
    if (this.problems.has(file)) return;
    const cause = messageOf(error).includes(file) ? messageOf(error) : `${file} cannot be read: ${messageOf(error)}`;
    const problem: Problem = {
      kind: 'unreadable-image',
      file,
      message: `${cause.replace(/\.$/, '')}. It was skipped.`,
    };
    this.problems.set(file, problem);
    onProblem?.(problem);
  }
}
