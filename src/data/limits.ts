import { TabtrainError } from '../common/errors';

const GIB = 2 ** 30;

/** What one dataset may hold. Wherever a size or listing allows, a limit is checked before the contents are read. */
const DATASET_LIMITS = {
  files: 1_000_000,
  folderDepth: 32,
  archiveDepth: 3,
  unzippedBytes: 200 * GIB,
  /** A tar archive, or a zip inside a zip, cannot be read in place. */
  unpackedBytes: 4 * GIB,
  /** JSON is streamed. */
  jsonBytes: 2 * GIB,
  /** Parquet, IDX and CIFAR files, whose images are held in memory. */
  inMemoryBytes: GIB,
  /** Every other annotation file is read whole. */
  textBytes: GIB / 4,
  classes: 25_000,
} as const;

/** Throws if `received` is past a limit. `subject` completes "… is 5, and the limit is 4". */
export function checkLimit(limit: keyof typeof DATASET_LIMITS, received: number, subject: string): void {
  if (received <= DATASET_LIMITS[limit]) return;
  const show = (value: number): string =>
    limit.endsWith('Bytes') ? `${Number((value / GIB).toFixed(2))} GiB` : value.toLocaleString('en');
  throw new TabtrainError(
    'dataset-too-large',
    `${subject} is ${show(received)}, and the limit is ${show(DATASET_LIMITS[limit])}.`,
  );
}
