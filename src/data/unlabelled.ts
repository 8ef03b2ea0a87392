import type { DataSource } from '../common/data-source';
import type { JobOptions } from '../common/progress';
import { allSamples, type Dataset, type Sample } from './dataset';
import { scanImages, type ScanOptions } from './health/scan-images';
import { listImages } from './sources/list-files';
import type { SourceFile } from './sources/source-file';

/** Adds these files to `dataset.unlabelled`, and those that cannot be read to its problems. */
export async function withUnlabelledFiles(
  dataset: Dataset,
  files: readonly SourceFile[],
  options: ScanOptions,
): Promise<Dataset> {
  const { unlabelled = [] } = dataset;
  const among = [...allSamples(dataset), ...unlabelled];
  const known = new Set(among.map(({ file }) => file.path));
  const fresh = files.filter(({ path }) => !known.has(path));
  if (fresh.length === 0) return dataset;
  const { facts, problems } = await scanImages(fresh, { ...options, among });
  const samples = fresh.flatMap((file): Sample[] => {
    if (!facts.has(file)) return [];
    const { width, height, contentKey, appearance } = facts.get(file)!;
    return [{ file, width, height, contentKey, appearance, labels: [], boxes: [] }];
  });
  return { ...dataset, unlabelled: [...unlabelled, ...samples], problems: [...dataset.problems, ...problems] };
}

/** Keeps the images that the reader found no label for, rather than skipping them. */
export function withRest(dataset: Dataset, images: readonly SourceFile[], options: ScanOptions): Promise<Dataset> {
  const problems = dataset.problems.filter(({ kind }) => kind !== 'unlabelled-image');
  const refused = new Set(problems.map(({ file }) => file));
  const masks = new Set(allSamples(dataset).flatMap((sample) => sample.masks ?? []));
  const rest = images.filter((file) => !refused.has(file.path) && !masks.has(file));
  return withUnlabelledFiles({ ...dataset, problems }, rest, options);
}

/**
 * A dataset with further images, which wait in `unlabelled` until an edit labels them.
 *
 * @example
 * const grown = await withUnlabelled(dataset, [{ path: 'new/1.jpg', file }]);
 * await applyEdits(grown, { version: 2, edits: [{ kind: 'relabel-image', file: 'new/1.jpg', labels: ['cat'] }] });
 */
export async function withUnlabelled(dataset: Dataset, source: DataSource, job: JobOptions = {}): Promise<Dataset> {
  return withUnlabelledFiles(dataset, await listImages(source, job), job);
}
