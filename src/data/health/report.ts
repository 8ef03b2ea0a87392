import { SPLIT_NAMES, type Dataset, type DatasetTask, type Problem, type SplitName } from '../dataset';

/** A dataset's health report as plain data: what `tabtrain inspect --json` prints. */
export interface DatasetReport {
  task: DatasetTask;
  multiLabel: boolean;
  format: string;
  classes: string[];
  /** Only the splits that have images. `boxes` includes crowd regions. */
  splits: Partial<Record<SplitName, { images: number; boxes?: number }>>;
  problems: Problem[];
}

/** Counts what is usable in a dataset, and lists what is not. */
export function inspectDataset({ task, multiLabel, format, classes, splits, problems }: Dataset): DatasetReport {
  const counts = SPLIT_NAMES.filter((split) => splits[split].length > 0).map((split) => {
    const boxes = splits[split].reduce((count, sample) => count + sample.boxes.length, 0);
    return [split, { images: splits[split].length, ...(task === 'detection' && { boxes }) }];
  });
  return {
    task,
    multiLabel,
    format,
    classes: [...classes],
    splits: Object.fromEntries(counts),
    problems: [...problems],
  };
}
