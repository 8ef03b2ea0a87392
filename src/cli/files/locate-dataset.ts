import { existsSync } from 'node:fs';
import path from 'node:path';
import { TabtrainError } from '../../common/errors';
import { snakeCase } from '../../common/spelling';
import type { DatasetOptions } from '../../index';
import { FILE_OPTIONS, IMAGE_FOLDER_OPTIONS, mapPaths } from '../path-options';
import { listDiskFiles, pathFrom, statGiven, type DiskFile } from './list-disk-files';

export interface DiskDataset<Options> {
  files: DiskFile[];
  /** Their paths name the files as the library sees them, so nothing stored tells where the data lies. */
  options: Options;
}

const ANNOTATION_FILE = /\.(csv|tsv|json|ya?ml)$/i;

function commonFolder(locations: readonly string[]): string {
  let folder = path.dirname(locations[0]);
  const isOutside = (location: string): boolean => !location.startsWith(path.join(folder, path.sep));
  while (locations.some(isOutside) && folder !== path.dirname(folder)) folder = path.dirname(folder);
  return folder;
}

/** `dataDir` may also be an archive, or an annotation file that lies beside its images. */
function withFolder<Options extends DatasetOptions>(options: Options): Options {
  const { dataDir } = options;
  if (!dataDir || !ANNOTATION_FILE.test(dataDir) || !statGiven(dataDir, 'The dataset').isFile()) return options;
  const isYolo = /\.ya?ml$/i.test(dataDir);
  return {
    ...options,
    dataDir: path.dirname(dataDir),
    ...(isYolo ? { format: 'yolo' } : { annotationFiles: [dataDir] }),
  };
}

/** Lists the files that options with absolute paths name, and nothing else. `skip` is a folder to leave out. */
export function locateDataset<Options extends DatasetOptions>(given: Options, skip?: string): DiskDataset<Options> {
  const { dataDir, ...rest } = withFolder(given);
  const options = rest as Options;
  mapPaths(options, (location, option) => (statGiven(location, snakeCase(option)), location));
  const annotations = [...FILE_OPTIONS.flatMap((option) => options[option] ?? []), ...(options.annotationFiles ?? [])];
  const folders = IMAGE_FOLDER_OPTIONS.flatMap((option) => options[option] ?? []);
  const annotatedSplits = FILE_OPTIONS.filter((option) => options[option]).length;
  const namesAllFolders = annotatedSplits > 0 && (options.imageDir !== undefined || folders.length >= annotatedSplits);

  // AutoTimm's files often give data_dir where it is not needed, or only as the place to download to.
  const isOptional = options.datasetName !== undefined || annotations.length > 0;
  if (dataDir !== undefined && !isOptional) statGiven(dataDir, 'The dataset');
  const main = dataDir !== undefined && existsSync(dataDir) ? dataDir : undefined;
  if (!namesAllFolders) folders.push(...(main ? [main] : annotations.map((file) => path.dirname(file))));

  const roots = [...folders, ...annotations];
  if (roots.length === 0) {
    if (options.datasetName) return { files: [], options };
    throw new TabtrainError('no-data', 'The config names no data: set data_dir in it, or give --data PATH.');
  }
  const isWithinMain =
    main &&
    statGiven(main, 'The dataset').isDirectory() &&
    roots.every((root) => !pathFrom(main, root).startsWith('..'));
  const base = isWithinMain ? main : commonFolder(roots);
  return {
    files: listDiskFiles(roots, base, skip),
    options: mapPaths(options, (location) => pathFrom(base, location) || '.'),
  };
}
