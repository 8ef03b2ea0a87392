import { TabtrainError } from '../../common/errors';
import type { JobOptions } from '../../common/progress';
import type { CocoId, DatasetTask, Problem, SplitName } from '../dataset';
import type { DatasetOptions } from '../dataset-options';
import { DatasetQuestionError } from '../question';
import type { BoxFormat, BoxUnits, DatasetReading, FormatName } from '../reading/dataset-reading';
import type { Shape } from '../shape';
import type { SourceFile } from '../sources/source-file';
import type { FileIndex } from './file-index';

/** What annotations must hold for each task. */
export const ANNOTATED_WITH = {
  classification: { hasBoxes: false, words: 'class labels and no boxes' },
  detection: { hasBoxes: true, words: 'boxes' },
} satisfies Record<DatasetTask, { hasBoxes: boolean; words: string }>;

export const needsBoxes = (task?: DatasetTask): boolean => task !== undefined && ANNOTATED_WITH[task].hasBoxes;
export const needsLabels = (task?: DatasetTask): boolean => task !== undefined && !ANNOTATED_WITH[task].hasBoxes;

/** The class of boxes whose file gives them none. */
export const UNNAMED_OBJECT = 'object';

/** A box as its file gives it, not yet checked against the image. */
export interface RawBox {
  x: number;
  y: number;
  width: number;
  height: number;
  label: string;
  crowd?: boolean;
  area?: number;
  /** The four numbers as written, where they could be read in another order. */
  numbers?: readonly number[];
  shape?: Shape;
}

/** What a reader knows about one image. */
export interface Entry {
  file: SourceFile;
  split?: SplitName;
  labels?: string[];
  boxes?: RawBox[];
  /** The boxes are in fractions of the image. */
  relative?: boolean;
  /** The image's size according to the annotation. */
  declared?: { width: number; height: number };
  imageId?: CocoId;
  recording?: string;
  /** For an image that the reader made itself and that needs no checking. */
  known?: { width: number; height: number; contentKey: string };
}

/** A reader's proposal for one annotation file, or for one folder of files that each describe an image. */
export interface AnnotationSet {
  path: string;
  /** The files that it explains. Default: `path`. */
  files?: readonly string[];
  /** What in them gives the labels, such as `the column "breed"`. Default: the reader's title. */
  origin?: string;
  /** What in them gives the boxes, if that is not all of them. */
  boxOrigin?: string;
  /** The file that names its numbered classes. */
  namesFile?: string;
  /** What in them gives the entries' splits. */
  splitOrigin?: string;
  /** What in them it does not explain. */
  unused?: DatasetReading['unused'];
  /** The column that it takes labels from, and those that it could. */
  columns?: { current?: string; all: { name: string; isClassLike: boolean }[] };
  task: DatasetTask;
  multiLabel?: boolean;
  split?: SplitName;
  /** In the file's order. Without them, the names in use are sorted. */
  classes?: { name: string; id?: CocoId }[];
  entries: Entry[];
  problems: Problem[];
  /** The order of the boxes' `numbers`, if the files state it. */
  boxFormat?: BoxFormat;
  /** Set where the format allows no other. */
  boxUnits?: BoxUnits;
  /** Labels that stand for none were taken out. */
  hasPlaceholders?: boolean;
  /** Its tool shows photos upright, whatever size it declares. */
  isDrawnUpright?: boolean;
  /** Of sets that describe the same images, the highest is used. Default 0. */
  rank?: number;
  /** Its layout was inferred, so it does not outweigh a file beside it that raises a question. */
  isInferred?: boolean;
}

/** An annotation file that was recognised and cannot be used. */
export interface Failure {
  path: string;
  split?: SplitName;
  error: TabtrainError;
}

export interface ReadContext {
  index: FileIndex;
  options: DatasetOptions;
  job: JobOptions;
  /** The images that are masks, and so not in the index, each with its photo if it has one. */
  masks: ReadonlyMap<SourceFile, SourceFile | undefined>;
  /** False for an annotation file or folder that the option `annotationFiles` leaves out. */
  isSelected(path: string): boolean;
}

/** Reads one format. It answers with nothing when the files are not of that format. */
export interface FormatReader {
  name: FormatName;
  /** Completes "The labels come from …". */
  title: string;
  tasks: readonly DatasetTask[];
  read(context: ReadContext): Promise<(AnnotationSet | Failure)[]>;
}

export function isFailure<T extends object>(result: T | Failure): result is Failure {
  return 'error' in result;
}

export function isSet(result: AnnotationSet | Failure): result is AnnotationSet {
  return !isFailure(result);
}

/** The names that an entry's labels or boxes bear. */
export function namesIn({ labels, boxes }: Entry): string[] {
  return labels ?? boxes?.map((box) => box.label) ?? [];
}

/** Runs `read` and gives a user's error back as a value, as another file may make up for this one. */
export async function attempt<T>(
  { path, split }: Pick<Failure, 'path' | 'split'>,
  read: () => T | Promise<T>,
): Promise<T | Failure> {
  try {
    return await read();
  } catch (error) {
    if (error instanceof TabtrainError) return { path, split, error };
    throw error;
  }
}

export const EXPORT_AGAIN = 'Export the dataset as COCO, VOC or plain YOLO.';

/** `kind` completes "a.json holds …". */
export function unsupportedAnnotations(path: string, kind: string, remedy = ''): TabtrainError {
  const message = `${path} holds ${kind}. Tabtrain trains on class labels and upright boxes. ${remedy}`;
  return new TabtrainError('unsupported-annotations', message.trim());
}

export function badAnnotations(path: string, cause: string): TabtrainError {
  return new TabtrainError('bad-annotations', `${path} cannot be read: ${cause}.`);
}

export function unusedFile({ path, error }: Failure): Problem {
  const cause = error instanceof DatasetQuestionError ? error.question.text : error.message;
  return {
    kind: error.code === 'bad-annotations' ? 'bad-annotation' : 'ignored-file',
    file: path,
    message: `It is not used. ${cause}`,
  };
}
