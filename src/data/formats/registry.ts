import { archiveReader } from './archive';
import { cocoReader } from './coco';
import { createMlReader } from './createml';
import { foldersReader } from './folders';
import type { FormatReader } from './reader';
import { tableReader } from './table';
import { vocReader } from './voc';
import { yoloReader } from './yolo';

/** The first of these that finds a dataset is used. Class folders come last, as any folders could be those. */
export const READERS: readonly FormatReader[] = [
  cocoReader,
  vocReader,
  yoloReader,
  createMlReader,
  tableReader,
  archiveReader,
  foldersReader,
];
