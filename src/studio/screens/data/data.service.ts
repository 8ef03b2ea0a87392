import { csvText } from '../../../common/csv';
import { messageOf, TabtrainError } from '../../../common/errors';
import {
  applyEdits,
  countClasses,
  createThumbnail,
  DatasetQuestionError,
  generateSampleDataset,
  inspectDataset,
  openDataset,
  restoreEdits,
} from '../../../index';
import type { Dataset, DatasetEdits, DatasetOptions, DatasetQuestion, DataSource, JobOptions } from '../../../index';
import type { PreviewImage, ProblemKind, SplitName } from '../../../index';
import { taskData } from '../../tasks/data';
import { currentDataset, setDataset, uneditedDataset } from '../../worker/session';

/** What the page knows of the open dataset. */
export interface DatasetSummary extends Pick<Dataset, 'task' | 'multiLabel' | 'format' | 'classes' | 'reading'> {
  /** Before any automatic validation split. */
  images: Record<SplitName, number>;
  /** Images per class, or for detection boxes per class. */
  classCounts: number[];
  /** The median of the images' longer sides, in pixels. */
  typicalSide: number;
  problemCounts: Partial<Record<ProblemKind, number>>;
}

/** Added images travel inside a run's config, so they are kept no larger than training has use for. */
const ADDED_SIDE = 512;
const USUAL_SIDE = 224;

export { generateSampleDataset };

function summarize({ task, multiLabel, format, classes, splits, problems, reading }: Dataset): DatasetSummary {
  const samples = Object.values(splits).flat();
  const sides = Float64Array.from(samples, ({ width, height }) => Math.max(width, height)).sort();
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
    typicalSide: sides[sides.length >> 1] ?? USUAL_SIDE,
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
  options: DatasetOptions & JobOptions,
): Promise<{ summary: DatasetSummary } | { question: DatasetQuestion }> {
  try {
    // With no source, an empty list of edits opens an empty dataset to add images to.
    const unedited = await openDataset(source, { ...options, edits: source ? undefined : { version: 1, edits: [] } });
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

/** An image as the `data` of an edit that adds it. */
export async function encodeImage(file: Blob, name: string): Promise<string> {
  const bytes = new Uint8Array(await (await createThumbnail(file, { maxSide: ADDED_SIDE, name })).arrayBuffer());
  return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
}

export function reportFile(): Blob {
  return new Blob([JSON.stringify(inspectDataset(currentDataset()), null, 2)], { type: 'application/json' });
}

/** The labels with the edits applied, as a table that Tabtrain reads again. */
export function labelsFile(): Blob {
  const { task, classes, splits } = currentDataset();
  const { labelColumns, labelRows } = taskData(task);
  const rows = Object.entries(splits).flatMap(([split, samples]) =>
    samples.flatMap((sample) => labelRows(sample, classes).map((cells) => [sample.file.path, ...cells, split])),
  );
  const header = ['image_path', ...labelColumns, 'split'];
  return new Blob([csvText([header, ...rows])], { type: 'text/csv' });
}
