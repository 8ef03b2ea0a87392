import { archiveReader } from './archive';
import { cocoReader } from './coco';
import { createMlReader } from './createml';
import { teachableReader } from './file-names';
import type { FormatReader } from './reader';
import { recordsReader, tableReader } from './table';
import { cvatReader } from './tools/cvat';
import { edgeImpulseReader } from './tools/edge-impulse';
import { kittiReader } from './tools/kitti';
import { labelStudioReader } from './tools/label-studio';
import { labelMeReader } from './tools/labelme';
import { viaReader } from './tools/via';
import { vocReader } from './voc';
import { yoloReader } from './yolo';

/**
 * The readers of annotation files. Of two that explain the same images, the earlier is used. Class folders and file
 * names are not among them, as any images could be read as those: see reading/choose-reading.ts.
 */
export const READERS: readonly FormatReader[] = [
  cocoReader,
  vocReader,
  kittiReader,
  yoloReader,
  createMlReader,
  tableReader,
  archiveReader,
  labelMeReader,
  cvatReader,
  labelStudioReader,
  viaReader,
  edgeImpulseReader,
  recordsReader,
  teachableReader,
];
