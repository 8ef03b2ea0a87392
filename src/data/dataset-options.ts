import { z } from 'zod';
import { DATASET_TASKS } from './dataset';
import { datasetEditsSchema } from './edits/edits-schema';
import { BOX_FORMATS, BOX_UNITS, FORMAT_NAMES } from './reading/dataset-reading';

const BUILT_IN_DATASETS = ['CIFAR10', 'CIFAR100', 'MNIST', 'FashionMNIST'] as const;

/** A file or folder of the source. It is matched from its end, so `./data/train.csv` finds `train.csv`. */
const path = z.string().optional();

/** How to read a source. Everything is worked out unless given; a `DatasetQuestion` is answered with some of these. */
export const datasetOptionsSchema = z.object({
  task: z.enum(DATASET_TASKS).optional(),
  multiLabel: z.boolean().optional(),
  format: z.enum(FORMAT_NAMES).optional(),
  /** Read only this folder of the source. */
  dataDir: path,
  /** Downloaded from the hub, unless the source holds its original archives. */
  datasetName: z.enum(BUILT_IN_DATASETS).optional(),
  /** Read these annotation files and no others. */
  annotationFiles: z.array(z.string()).optional(),
  /** With folders inside folders, whether the outer or the inner ones are the classes. */
  classLevel: z.enum(['outer', 'inner']).optional(),
  trainCsv: path,
  valCsv: path,
  testCsv: path,
  imageDir: path,
  imageColumn: z.string().optional(),
  labelColumn: z.string().optional(),
  /** Columns of 0 and 1, one per class. */
  labelColumns: z.array(z.string()).optional(),
  /** What separates several labels in one cell. The empty string keeps cells whole. */
  labelSeparator: z.string().optional(),
  /** A table's four box columns: left, top, right and bottom, unless `boxFormat` says otherwise. */
  bboxColumns: z.array(z.string()).length(4).optional(),
  /** The order of a box's four numbers. */
  boxFormat: z.enum(BOX_FORMATS).optional(),
  boxUnits: z.enum(BOX_UNITS).optional(),
  /** Whether boxes were drawn on the upright photo, or on its pixels before EXIF orientation. */
  boxFrame: z.enum(['upright', 'stored']).optional(),
  /** What YOLO lines of six or more numbers hold. `box` leaves out the keypoints or scores after the first four. */
  yoloLines: z.enum(['box', 'outline']).optional(),
  /** A column that is 0 where the row's label is absent. The empty string takes every row as present. */
  presenceColumn: z.string().optional(),
  /** Takes labels from file names: a regular expression whose first group finds the label in a name without extension. */
  labelPattern: z.string().optional(),
  /** The file that names numbered classes. The empty string keeps the numbers. */
  classNamesFile: path,
  /** `folders`, `none`, or a list or table that gives the splits. */
  splitSource: z.string().optional(),
  /** Also uses images that look like masks, and classes that look like placeholders. */
  keepAllImages: z.boolean().optional(),
  /** Of text files that are not Unicode. Windows-1252 unless given. */
  encoding: z.string().optional(),
  trainImagesDir: path,
  valImagesDir: path,
  testImagesDir: path,
  trainAnnFile: path,
  valAnnFile: path,
  testAnnFile: path,
  /** Keep only the categories with these ids. */
  classIds: z.array(z.union([z.number(), z.string()])).optional(),
  /** Drop boxes of fewer square pixels. */
  minBboxArea: z.number().nonnegative().optional(),
  /** `headers` decodes only files that look damaged, `decode` all of them, and `auto` all of a small dataset. */
  verifyImages: z.enum(['auto', 'headers', 'decode']).optional(),
  /** Keeps images for edits to label: `all` of them, reading no labels, or the `rest` that the files give none. */
  unlabelled: z.enum(['all', 'rest']).optional(),
  edits: datasetEditsSchema.optional(),
});

export type DatasetOptions = z.infer<typeof datasetOptionsSchema>;
export type BuiltInDataset = (typeof BUILT_IN_DATASETS)[number];
