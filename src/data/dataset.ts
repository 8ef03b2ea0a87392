import type { Appearance } from './images/appearance';
import type { DatasetReading } from './reading/dataset-reading';
import type { Shape } from './shape';
import type { SourceFile } from './sources/source-file';

export const SPLIT_NAMES = ['train', 'val', 'test'] as const;
export type SplitName = (typeof SPLIT_NAMES)[number];

export const DATASET_TASKS = ['classification', 'detection'] as const;
export type DatasetTask = (typeof DATASET_TASKS)[number];

/** An id as a COCO file gives it. An integer too large for a double is kept as its digits. */
export type CocoId = number | string;

/** A box in the pixels of the upright image (after EXIF orientation). It lies inside the image and is not empty. */
export interface Box {
  x: number;
  y: number;
  width: number;
  height: number;
  /** An index into `Dataset.classes`. */
  label: number;
  /** A crowd region: never a training target, and neither a hit nor a miss in evaluation. */
  crowd: boolean;
  /** What COCO's size ranges go by: the annotation's own `area`, or else width times height. */
  area: number;
  /** The outline or mask that the box surrounds, in the same pixels and not clipped. */
  shape?: Shape;
}

/** One readable image and what is known about it. `file.path` names it in edits, reports and predictions. */
export interface Sample {
  file: SourceFile;
  /** Of the upright image. */
  width: number;
  height: number;
  /** Indices into `Dataset.classes`: exactly one, any number when multi-label, and none for detection. */
  labels: readonly number[];
  /** Empty for classification and for a detection image without objects. */
  boxes: readonly Box[];
  /** Equal for files with the same bytes. */
  contentKey: string;
  appearance?: Appearance;
  /** Equal for frames of one video or webcam recording. */
  recording?: string;
  /** Image files that hold its segmentation masks. */
  masks?: readonly SourceFile[];
  /** The ids of the COCO file that it came from. `categoryIds` goes by class index; files may number differently. */
  coco?: { imageId: CocoId; categoryIds: readonly (CocoId | undefined)[] };
}

export type ProblemKind =
  | 'unreadable-image'
  | 'missing-image'
  | 'unlabelled-image'
  | 'bad-annotation'
  | 'empty-box'
  | 'out-of-range-box'
  | 'size-mismatch'
  | 'duplicate'
  | 'duplicate-across-classes'
  | 'duplicate-across-splits'
  | 'near-duplicate'
  | 'near-duplicate-across-classes'
  | 'near-duplicate-across-splits'
  | 'near-duplicates-unchecked'
  | 'small-validation'
  | 'single-recording'
  | 'tiny-class'
  | 'imbalance'
  | 'similar-classes'
  | 'ignored-file'
  | 'unused-edit';

/** One line of the health report. `message` says what is wrong and what was done about it. */
export interface Problem {
  kind: ProblemKind;
  /** The image or annotation file concerned. Empty when the problem is about a class or the whole dataset. */
  file: string;
  message: string;
  /** The other copies of a duplicate. */
  related?: string[];
  /** The box concerned as `[x, y, width, height]`, before it was clipped or dropped. */
  box?: [number, number, number, number];
}

/** What `openDataset` finds. It holds no pixels, and only usable items; the rest are in `problems`. */
export interface Dataset {
  task: DatasetTask;
  multiLabel: boolean;
  /** The reader that was used, such as `folders` or `coco`. */
  format: string;
  /** One class map for all splits. */
  classes: readonly string[];
  splits: Readonly<Record<SplitName, readonly Sample[]>>;
  /** Images that wait for their labels. Nothing trains on them or scores them. */
  unlabelled?: readonly Sample[];
  problems: readonly Problem[];
  /** Absent for a dataset that was not read from files. */
  reading?: DatasetReading;
}

export function isDataset(value: unknown): value is Dataset {
  return typeof value === 'object' && value !== null && 'splits' in value && 'classes' in value;
}

/** The classes in an image, each once: its labels, or those of its boxes. */
export function classesOf(sample: Sample): readonly number[] {
  return sample.boxes.length === 0 ? sample.labels : [...new Set(sample.boxes.map((box) => box.label))];
}

/** Images per class, or for detection boxes per class without crowd regions. */
export function countClasses(samples: readonly Sample[], classCount: number): number[] {
  const counts = Array.from({ length: classCount }, () => 0);
  for (const { labels, boxes } of samples) {
    for (const label of labels) counts[label]++;
    for (const box of boxes) if (!box.crowd) counts[box.label]++;
  }
  return counts;
}

export function mapSplits<T>(make: (split: SplitName) => T): Record<SplitName, T> {
  return { train: make('train'), val: make('val'), test: make('test') };
}

export function allSamples({ splits }: Pick<Dataset, 'splits'>): Sample[] {
  return SPLIT_NAMES.flatMap((split) => splits[split]);
}
