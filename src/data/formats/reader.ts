import { TabtrainError } from '../../common/errors';
import type { JobOptions } from '../../common/progress';
import type { CocoId, DatasetTask, Problem, SplitName } from '../dataset';
import type { DatasetOptions } from '../dataset-options';
import type { FormatName } from '../reading/dataset-reading';
import type { SourceFile } from '../sources/source-file';
import type { FileIndex } from './file-index';

/** A box as its file gives it, not yet checked against the image. */
export interface RawBox {
  x: number;
  y: number;
  width: number;
  height: number;
  label: string;
  crowd?: boolean;
  area?: number;
}

/** What a reader knows about one image. */
export interface Entry {
  file: SourceFile;
  split?: SplitName;
  labels?: string[];
  boxes?: RawBox[];
  /** The boxes are in fractions of the upright image. */
  relative?: boolean;
  /** The image's size according to the annotation. */
  declared?: { width: number; height: number };
  imageId?: CocoId;
  /** For an image that the reader made itself and that needs no checking. */
  known?: { width: number; height: number; contentKey: string };
}

/** One annotation file, or one folder of files that each describe an image. */
export interface AnnotationSet {
  path: string;
  task: DatasetTask;
  multiLabel?: boolean;
  split?: SplitName;
  /** In the file's order. Without them, the names in use are sorted. */
  classes?: { name: string; id?: CocoId }[];
  entries: Entry[];
  problems: Problem[];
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
  /** False for an annotation file or folder that the option `annotationFiles` leaves out. */
  isSelected(path: string): boolean;
}

/** Reads one format. It answers with nothing when the files are not of that format. */
export interface FormatReader {
  name: FormatName;
  tasks: readonly DatasetTask[];
  read(context: ReadContext): Promise<(AnnotationSet | Failure)[]>;
}

export function isFailure<T extends object>(result: T | Failure): result is Failure {
  return 'error' in result;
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
