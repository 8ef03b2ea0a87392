import type { DataSource } from '../common/data-source';
import { parseOptions } from '../common/parse-options';
import type { JobOptions } from '../common/progress';
import { applyEdits } from './edits/apply-edits';
import { assembleDataset } from './assemble';
import { downloadDataset } from './built-in-datasets';
import { mapSplits, type Dataset, type Problem } from './dataset';
import { datasetOptionsSchema, type DatasetOptions } from './dataset-options';
import { restoreEdits } from './edits/edits-schema';
import { namesFiles } from './formats/annotation-files';
import { explainNothing } from './formats/explain-nothing';
import { closestPaths, FileIndex, foldersOf } from './formats/file-index';
import { findMasks } from './formats/masks';
import { readAnnotations } from './formats/read-annotations';
import type { ReadContext } from './formats/reader';
import { withFindings } from './health/findings';
import { findImages } from './sources/file-kinds';
import { listFiles } from './sources/list-files';
import { folderOf, isInside } from './sources/paths';
import type { SourceFile } from './sources/source-file';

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
    const archived = async (archives: SourceFile[]): Promise<Dataset | undefined> => {
      const context = createContext(new FileIndex(archives, []), { ...options, format: 'archive' }, job);
      const annotations = await readAnnotations(context);
      return annotations && assembleDataset(annotations, context);
    };
    return (
      (await archived(files)) ??
      readDataset(await downloadDataset(options.datasetName, job), { ...options, datasetName: undefined }, job)
    );
  }
  if (files.length === 0 && options.edits) {
    // Images from a webcam need no files.
    return {
      task: 'classification',
      multiLabel: options.multiLabel ?? false,
      format: 'edits',
      classes: [],
      splits: mapSplits(() => []),
      problems: [],
    };
  }
  const images = await findImages(files, job);
  const masks = options.format === 'folders' ? new Set<SourceFile>() : findMasks(images);
  const isKept = (file: SourceFile): boolean => !masks.has(file);
  const context = createContext(new FileIndex(files.filter(isKept), images.filter(isKept)), options, job);
  const annotations = await readAnnotations(context);
  if (!annotations) throw await explainNothing(context, masks);
  return assembleDataset(annotations, context);
}

/** A source that has no folder of that name is taken to be that folder, as when a config is used with a drop. */
function inDataDir(files: SourceFile[], options: DatasetOptions): SourceFile[] {
  if (options.dataDir === undefined || namesFiles(options, 'Csv') || namesFiles(options, 'AnnFile')) return files;
  const [folder = ''] = closestPaths(options.dataDir, foldersOf(files));
  return files.filter((file) => isInside(file.path, folder));
}

function createContext(index: FileIndex, options: DatasetOptions, job: JobOptions): ReadContext {
  const selected =
    options.annotationFiles &&
    new Set(options.annotationFiles.map((path) => index.findFileOrFolder(path, 'annotationFiles')));
  return { index, options, job, isSelected: (path) => !selected || selected.has(path) || selected.has(folderOf(path)) };
}
