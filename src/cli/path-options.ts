import type { DatasetOptions } from '../index';

export const FILE_OPTIONS = ['trainCsv', 'valCsv', 'testCsv', 'trainAnnFile', 'valAnnFile', 'testAnnFile'] as const;
export const IMAGE_FOLDER_OPTIONS = ['imageDir', 'trainImagesDir', 'valImagesDir', 'testImagesDir'] as const;
const PATH_OPTIONS = ['dataDir', ...FILE_OPTIONS, ...IMAGE_FOLDER_OPTIONS] as const;

/** Options with each of their paths changed. */
export function mapPaths<Options extends DatasetOptions>(
  options: Options,
  change: (location: string, option: string) => string,
): Options {
  const changed: DatasetOptions = { ...options };
  for (const option of PATH_OPTIONS) {
    if (options[option] !== undefined) changed[option] = change(options[option], option);
  }
  changed.annotationFiles &&= changed.annotationFiles.map((file) => change(file, 'annotationFiles'));
  return changed as Options;
}

/** Options without those that say which dataset it is. */
export function withoutSource<Options extends DatasetOptions>(options: Options): Options {
  const rest = { ...options };
  for (const option of [...PATH_OPTIONS, 'annotationFiles', 'datasetName', 'classNamesFile'] as const)
    delete rest[option];
  // The other values name a file or a column of that dataset.
  if (!['none', 'folders'].includes(rest.splitSource ?? '')) delete rest.splitSource;
  return rest;
}
