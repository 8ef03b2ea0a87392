import { parseNumber } from '../../sources/numbers';
import { stemOf } from '../../sources/paths';
import { linesOf } from '../../sources/text';
import { isBox, writtenBox } from '../boxes';
import { addShape, toolReader, type ImageRecord } from './tool-reader';

const NUMBER = String.raw`[ \t]+-?\d[\d.e+-]*`;
/** A type, truncation, occlusion, an angle, the box, and mostly seven numbers about 3D, with or without a score. */
const OBJECT = new RegExp(
  String.raw`^[ \t]*(\p{L}[^:\s]*(?: \p{L}+)*)${NUMBER}[ \t]+-?[0-3](?:\.0+)?${NUMBER}` +
    String.raw`((?:${NUMBER}){4})(?:(?:${NUMBER}){7,8})?[ \t\r]*$`,
  'mu',
);

/** KITTI, as its benchmark and NVIDIA's TAO write it: one text file an image, with an object a line. */
export const kittiReader = toolReader({
  name: 'kitti',
  title: 'KITTI labels',
  extensions: ['txt'],
  mark: OBJECT,
  boxFormat: 'xyxy',
  parse(text, path) {
    const record: ImageRecord = { name: stemOf(path), labels: [], boxes: [], leftOut: [] };
    for (const line of linesOf(text)) {
      const [, type, box = ''] = OBJECT.exec(line) ?? [];
      // These mark regions that were not labelled, and are no class.
      if (type?.toLowerCase() === 'dontcare') continue;
      const corners = box.trim().split(/\s+/).map(parseNumber);
      addShape(record, isBox(corners) ? writtenBox(corners, 'xyxy', type) : undefined, 'unreadable line');
    }
    return { records: [record] };
  },
});
