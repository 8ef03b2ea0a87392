/** `xxyy` is left, right, top, bottom, and `yxyx` is top, left, bottom, right. */
export const BOX_FORMATS = ['xyxy', 'xywh', 'cxcywh', 'xxyy', 'yxyx'] as const;
export type BoxFormat = (typeof BOX_FORMATS)[number];

export const BOX_UNITS = ['pixels', 'fractions', 'percent'] as const;
export type BoxUnits = (typeof BOX_UNITS)[number];

export const FORMAT_NAMES = [
  'folders',
  'table',
  'coco',
  'voc',
  'yolo',
  'createml',
  'archive',
  'names',
  'labelme',
  'cvat',
  'labelstudio',
  'via',
  'kitti',
  'edgeimpulse',
  'teachable',
] as const;
export type FormatName = (typeof FORMAT_NAMES)[number];

/** The dataset options that a `ReadingControl` sets. */
export interface ReadingOptions {
  format?: FormatName;
  labelColumn?: string;
  labelColumns?: string[];
  labelPattern?: string;
  classNamesFile?: string;
  keepAllImages?: boolean;
  boxFormat?: BoxFormat;
  boxUnits?: BoxUnits;
  boxFrame?: 'upright' | 'stored';
  splitSource?: string;
}

/** One thing about a reading that can be changed. Remove `replaces` from the options, add a choice's, and open again. */
export interface ReadingControl {
  title: string;
  replaces: (keyof ReadingOptions)[];
  choices: { label: string; options: ReadingOptions; isCurrent: boolean }[];
}

/** How a dataset was read, as plain data. */
export interface DatasetReading {
  /** Where each came from, in words. */
  labels: string;
  boxes?: string;
  splits: string;
  /** Files, columns and images that play no part. `what` is a path, or a phrase that names several. */
  unused: { what: string; why: string }[];
  controls: ReadingControl[];
}
