import { applyEdits, countClasses, DatasetQuestionError, generateSampleDataset, openDataset } from '../../../index';
import type { Dataset, DatasetOptions, DatasetQuestion, DataSource, JobOptions, SplitName } from '../../../index';
import { currentDataset, setDataset } from '../../worker/session';

/** What the page knows of the open dataset. */
export interface DatasetSummary extends Pick<Dataset, 'task' | 'multiLabel' | 'format' | 'classes'> {
  /** Before any automatic validation split. */
  images: Record<SplitName, number>;
  /** Pictures per class, or for detection boxes per class. */
  classCounts: number[];
  /** The median of the pictures' longer sides, in pixels. */
  typicalSide: number;
}

export { generateSampleDataset };

function summarize({ task, multiLabel, format, classes, splits }: Dataset): DatasetSummary {
  const samples = Object.values(splits).flat();
  const sides = Float64Array.from(samples, ({ width, height }) => Math.max(width, height)).sort();
  return {
    task,
    multiLabel,
    format,
    classes,
    images: { train: splits.train.length, val: splits.val.length, test: splits.test.length },
    classCounts: countClasses(samples, classes.length),
    typicalSide: sides[sides.length >> 1],
  };
}

export async function open(
  source: DataSource | undefined,
  options: DatasetOptions & JobOptions,
): Promise<{ summary: DatasetSummary } | { question: DatasetQuestion }> {
  try {
    const unedited = await openDataset(source, { ...options, edits: undefined });
    const dataset = options.edits ? await applyEdits(unedited, options.edits) : unedited;
    options.signal?.throwIfAborted();
    setDataset(dataset, unedited);
    return { summary: summarize(dataset) };
  } catch (error) {
    if (error instanceof DatasetQuestionError) return { question: error.question };
    throw error;
  }
}

/** The paths of the first pictures of each class. */
export function classExamples(count: number): string[][] {
  const { classes, splits } = currentDataset();
  return classes.map((_, label) =>
    splits.train
      .filter(({ labels, boxes }) => labels.includes(label) || boxes.some((box) => box.label === label))
      .slice(0, count)
      .map(({ file }) => file.path),
  );
}
