import { messageOf, TabtrainError } from '../../../common/errors';
import {
  applyEdits,
  countClasses,
  createThumbnail,
  DATASET_FORMATS,
  DatasetQuestionError,
  exportDataset,
  labelsCsv,
  withUnlabelled,
  zipFiles,
  generateSampleDataset,
  inspectDataset,
  openDataset,
  restoreEdits,
} from '../../../index';
import type { Dataset, DatasetEdits, DatasetOptions, DatasetQuestion, DataSource, JobOptions } from '../../../index';
import type { DatasetEdit, DatasetFormatName, LocalFile, PreviewImage, ProblemKind, SplitName } from '../../../index';
import { currentDataset, setDataset, uneditedDataset } from '../../worker/session';

/** What the page knows of the open dataset. */
export interface DatasetSummary extends Pick<Dataset, 'task' | 'multiLabel' | 'format' | 'classes' | 'reading'> {
  /** Before any automatic validation split. */
  images: Record<SplitName, number>;
  /** Images per class, or for detection boxes per class. */
  classCounts: number[];
  unlabelled: number;
  exportFormats: DatasetFormatName[];
  problemCounts: Partial<Record<ProblemKind, number>>;
}

export { generateSampleDataset };

function summarize({
  task,
  multiLabel,
  format,
  classes,
  splits,
  problems,
  reading,
  unlabelled = [],
}: Dataset): DatasetSummary {
  const samples = Object.values(splits).flat();
  const problemCounts: DatasetSummary['problemCounts'] = {};
  for (const { kind } of problems) problemCounts[kind] = (problemCounts[kind] ?? 0) + 1;
  return {
    task,
    multiLabel,
    format,
    classes,
    reading,
    images: { train: splits.train.length, val: splits.val.length, test: splits.test.length },
    classCounts: countClasses(samples, classes.length),
    unlabelled: unlabelled.length,
    exportFormats: DATASET_FORMATS[task]({ multiLabel }),
    problemCounts,
  };
}

/** A page cannot show every format, and need not hold whole photos. An example that cannot be decoded is left out. */
async function withThumbnails({ text, choices }: DatasetQuestion): Promise<DatasetQuestion> {
  const thumbnails = new Map<string, Promise<Blob | undefined>>();
  const shrink = async (example: PreviewImage): Promise<PreviewImage[]> => {
    const { path } = example;
    if (!thumbnails.has(path))
      thumbnails.set(
        path,
        createThumbnail(example.file, { name: path }).catch(() => undefined),
      );
    const file = await thumbnails.get(path);
    return file ? [{ ...example, file }] : [];
  };
  const shown = choices.map(async ({ preview, ...choice }) => ({
    ...choice,
    preview: preview && { ...preview, examples: (await Promise.all(preview.examples.map(shrink))).flat() },
  }));
  return { text, choices: await Promise.all(shown) };
}

export async function open(
  source: DataSource | undefined,
  { added = [], ...options }: DatasetOptions & JobOptions & { added?: LocalFile[] },
): Promise<{ summary: DatasetSummary } | { question: DatasetQuestion }> {
  try {
    // With no source, an empty list of edits opens an empty dataset to add images to.
    const read = await openDataset(source, { ...options, edits: source ? undefined : { version: 1, edits: [] } });
    const { signal, onProgress } = options;
    const unedited = added.length > 0 ? await withUnlabelled(read, added, { signal, onProgress }) : read;
    const dataset = options.edits ? await applyEdits(unedited, options.edits) : unedited;
    options.signal?.throwIfAborted();
    setDataset(dataset, unedited);
    return { summary: summarize(dataset) };
  } catch (error) {
    if (error instanceof DatasetQuestionError) return { question: await withThumbnails(error.question) };
    throw error;
  }
}

export async function setEdits(edits: DatasetEdits): Promise<DatasetSummary> {
  const unedited = uneditedDataset();
  const dataset = await applyEdits(unedited, edits);
  if (unedited === uneditedDataset()) setDataset(dataset, unedited);
  return summarize(dataset);
}

export async function readEdits(file: Blob, name: string): Promise<DatasetEdits> {
  const stored: unknown = await new Response(file).json().catch((error: unknown) => {
    throw new TabtrainError('bad-edits', `${name} is not valid JSON: ${messageOf(error)}`);
  });
  return restoreEdits(stored, name);
}

/** Adds images without labels, and gives by path what is wrong with those that it cannot. */
export async function addImages(files: LocalFile[]): Promise<Record<string, string>> {
  const before = uneditedDataset();
  const grown = await withUnlabelled(before, files);
  if (before === uneditedDataset()) setDataset(currentDataset(), { ...grown, problems: before.problems });
  const taken = new Set(grown.unlabelled?.map(({ file }) => file.path));
  const causeOf = (path: string): string =>
    grown.problems.find(({ file }) => file === path)?.message ?? `${path} is not an image.`;
  return Object.fromEntries(files.filter(({ path }) => !taken.has(path)).map(({ path }) => [path, causeOf(path)]));
}

/** The edits as a file that stands alone: an image that was added in the studio goes inside it. */
export async function editsFile(edits: readonly DatasetEdit[], added: readonly LocalFile[]): Promise<Blob> {
  const outside = new Map(added.map(({ path, file }) => [path, file]));
  const whole: DatasetEdit[] = [];
  for (const edit of edits) {
    if ((edit.kind === 'relabel-image' || edit.kind === 'set-boxes') && outside.has(edit.file)) {
      const bytes = new Uint8Array(await outside.get(edit.file)!.arrayBuffer());
      const data = btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
      outside.delete(edit.file);
      whole.push({
        kind: 'add-image',
        file: edit.file,
        labels: edit.kind === 'relabel-image' ? edit.labels : [],
        split: 'train',
        data,
      });
      if (edit.kind === 'relabel-image') continue;
    }
    whole.push(edit);
  }
  return new Blob([JSON.stringify({ version: 2, edits: whole }, null, 2)], { type: 'application/json' });
}

/** The edits are given, as the newest labels may not have reached the worker yet. */
export async function exportZip(
  edits: DatasetEdit[],
  { format, ...job }: { format: DatasetFormatName } & JobOptions,
): Promise<Blob> {
  const dataset = await applyEdits(uneditedDataset(), { version: 2, edits });
  return zipFiles(await exportDataset(dataset, { format, ...job }), job);
}

export function reportFile(): Blob {
  return new Blob([JSON.stringify(inspectDataset(currentDataset()), null, 2)], { type: 'application/json' });
}

/** The labels with the edits applied, as a table that Tabtrain reads again. */
export function labelsFile(): Blob {
  return new Blob([labelsCsv(currentDataset())], { type: 'text/csv' });
}
