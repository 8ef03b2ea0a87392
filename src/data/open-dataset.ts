import type { DataSource } from '../common/data-source';
import { TabtrainError } from '../common/errors';
import { parseOptions } from '../common/parse-options';
import type { JobOptions } from '../common/progress';
import { applyEdits } from './edits/apply-edits';
import { downloadDataset } from './built-in-datasets';
import { CLASS_NAMES_FILE, withTrueClassNames } from './class-names-file';
import { mapSplits, type Dataset, type Problem } from './dataset';
import { datasetOptionsSchema, type DatasetOptions } from './dataset-options';
import { restoreEdits } from './edits/edits-schema';
import { namesFiles } from './formats/annotation-files';
import { closestPaths, foldersOf } from './formats/file-index';
import { withFindings } from './health/findings';
import { SourceReader } from './reading/source-reader';
import { findImages } from './sources/file-kinds';
import { listFiles } from './sources/list-files';
import { isInside, nameOf } from './sources/paths';
import type { SourceFile } from './sources/source-file';
import { withRest, withUnlabelledFiles } from './unlabelled';

/**
 * Works out the task and format of a source, and reads its labels and the headers of its images. Bad items are
 * skipped and listed in `problems`. Where the files allow two readings it throws a `DatasetQuestionError`.
 */
export async function openDataset(
  source: DataSource | undefined,
  { signal, onProgress, ...given }: DatasetOptions & JobOptions = {},
): Promise<Dataset> {
  const job = { signal, onProgress };
  const options = parseOptions(
    datasetOptionsSchema,
    { ...given, edits: given.edits && restoreEdits(given.edits) },
    'openDataset',
  );
  const problems: Problem[] = [];
  const files = inDataDir(
    await listFiles(source ?? [], { ...job, onProblem: (problem) => problems.push(problem) }),
    options,
  );
  const dataset = await readDataset(files, options, job);
  const whole = { ...dataset, problems: [...problems, ...dataset.problems] };
  return options.edits ? applyEdits(whole, options.edits) : withFindings(whole);
}

async function readDataset(files: SourceFile[], options: DatasetOptions, job: JobOptions): Promise<Dataset> {
  if (options.datasetName) {
    return (
      (await new SourceReader(files, [], job).read({ ...options, format: 'archive' })) ??
      readDataset(await downloadDataset(options.datasetName, job), { ...options, datasetName: undefined }, job)
    );
  }
  const { task = 'classification', multiLabel = false, unlabelled, verifyImages } = options;
  const empty: Dataset = { task, multiLabel, format: 'edits', classes: [], splits: mapSplits(() => []), problems: [] };
  // Images from a webcam need no files.
  if (files.length === 0 && options.edits) return empty;
  const images = await findImages(files, job);
  if (unlabelled === 'all') {
    if (images.length === 0) throw new TabtrainError('no-images', 'There is no image among these files.');
    return withUnlabelledFiles(empty, images, { verifyImages, ...job });
  }
  const names = files.find(({ path }) => nameOf(path) === CLASS_NAMES_FILE);
  const reader = new SourceReader(
    files.filter((file) => file !== names),
    images,
    job,
  );
  const read = (await reader.read(options)) ?? (await reader.explain(options));
  const dataset = names ? await withTrueClassNames(read, names) : read;
  return unlabelled ? withRest(dataset, images, { verifyImages, ...job }) : dataset;
}

/** A source that has no folder of that name is taken to be that folder, as when a config is used with a drop. */
function inDataDir(files: SourceFile[], options: DatasetOptions): SourceFile[] {
  if (options.dataDir === undefined || namesFiles(options, 'Csv') || namesFiles(options, 'AnnFile')) return files;
  const [folder = ''] = closestPaths(options.dataDir, foldersOf(files));
  return files.filter((file) => isInside(file.path, folder));
}
