import { SPLIT_NAMES, type Dataset, type DatasetTask, type Problem, type SplitName } from '../dataset';
import type { DatasetReading } from '../reading/dataset-reading';
import { TARGETS } from '../targets/registry';

/** A dataset's health report as plain data: what `tabtrain inspect --json` prints. */
export interface DatasetReport {
  task: DatasetTask;
  multiLabel: boolean;
  format: string;
  classes: string[];
  /** Only the splits that have images. `boxes` includes crowd regions. */
  splits: Partial<Record<SplitName, { images: number; boxes?: number }>>;
  reading?: DatasetReading;
  problems: Problem[];
}

/** Counts what is usable in a dataset, and lists what is not. */
export function inspectDataset(dataset: Dataset): DatasetReport {
  const { task, multiLabel, format, classes, splits, reading, problems } = dataset;
  const counts = SPLIT_NAMES.filter((split) => splits[split].length > 0).map((split) => [
    split,
    { images: splits[split].length, ...TARGETS[task].count(splits[split]) },
  ]);
  return {
    task,
    multiLabel,
    format,
    classes: [...classes],
    splits: Object.fromEntries(counts),
    ...(reading && { reading }),
    problems: [...problems],
  };
}
