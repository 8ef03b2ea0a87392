import { groupBy } from '../../collections';
import { parseNumber } from '../../sources/numbers';
import { extensionOf, stemOf } from '../../sources/paths';
import { blobFile, type SourceFile } from '../../sources/source-file';
import { boxAround, ellipseBox, polygonBox } from '../boxes';
import type { JsonObject } from '../json-stream';
import { objectOf, objectsOf, parseJson, wordOf } from '../json-text';
import { candidatesFor } from '../locate-images';
import { badAnnotations, type RawBox } from '../reader';
import { addShape, sizeOrNone, toolReader, type ImageRecord } from './tool-reader';

/** The labels that LabelMe's own converters give no class. */
const NO_CLASS = ['__ignore__', '_background_'];

/** LabelMe and AnyLabeling: one JSON file an image, with shapes, and flags for the whole image. */
export const labelMeReader = toolReader({
  name: 'labelme',
  title: 'LabelMe JSON',
  extensions: ['json'],
  mark: /"(shape_type|imagePath|imageData)"\s*:|"shapes"\s*:\s*\[\s*(\]|\{[^{}]*"points")/,
  parse(text, path, { index }) {
    const json = objectOf(parseJson(text, path));
    if (!Array.isArray(json.shapes)) return { records: [] };
    // People rename images with their JSON files, and the path inside goes stale.
    const [inner, stem] = [wordOf(json.imagePath).replaceAll('\\', '/'), stemOf(path)];
    const exists = (name: string): boolean => candidatesFor(index, name).images.length > 0;
    const name = inner === '' || (stemOf(inner) !== stem && exists(stem)) ? stem : inner;
    const flags = objectOf(json.flags);
    const record: ImageRecord = {
      name,
      declared: sizeOrNone(parseNumber(json.imageWidth), parseNumber(json.imageHeight)),
      labels: Object.keys(flags).filter((flag) => flags[flag] === true && !NO_CLASS.includes(flag)),
      boxes: [],
      leftOut: [],
      embedded: exists(name) ? undefined : embeddedImage(json.imageData, path, inner),
    };
    const shapes = objectsOf(json.shapes).filter(({ label }) => !NO_CLASS.includes(wordOf(label)));
    // Outlines of one label and group are parts of one object.
    const objectKey = (shape: JsonObject): unknown =>
      shape.group_id == null || kindOf(shape) !== 'polygon' ? shape : `${shape.group_id} ${shape.label}`;
    for (const parts of groupBy(shapes, objectKey).values()) addShape(record, boxOf(parts), kindOf(parts[0]));
    return { records: [record] };
  },
});

const kindOf = (shape: JsonObject): string => wordOf(shape.shape_type) || 'polygon';
const pointsOf = ({ points }: JsonObject): number[] => [points].flat(2).map(parseNumber);

function boxOf(parts: JsonObject[]): RawBox | undefined {
  const [shape] = parts;
  const [label, points] = [wordOf(shape.label), pointsOf(shape)];
  if (points.length < 4 || !points.every(Number.isFinite)) return undefined;
  const [x, y, otherX, otherY] = points;
  switch (kindOf(shape)) {
    case 'rectangle':
      return boxAround(points, label);
    case 'polygon':
    case 'oriented_rectangle':
    case 'rotation':
      return polygonBox(parts.map(pointsOf), label);
    case 'circle': {
      const radius = Math.hypot(otherX - x, otherY - y);
      return ellipseBox([x, y, radius, radius], 0, label);
    }
    case 'mask': {
      // Its two points are the first and the last pixel.
      const box = boxAround([x, y, otherX + 1, otherY + 1], label);
      const grid = { encoding: 'png', data: wordOf(shape.mask) } as const;
      return { ...box, shape: { kind: 'mask', bounds: [box.x, box.y, box.width, box.height], grid } };
    }
    default:
      return undefined;
  }
}

function embeddedImage(data: unknown, path: string, name: string): SourceFile | undefined {
  if (typeof data !== 'string' || data === '') return undefined;
  try {
    const bytes = Uint8Array.from(atob(data), (character) => character.charCodeAt(0));
    return blobFile(path.replace(/json$/i, extensionOf(name) || 'png'), new Blob([bytes]));
  } catch {
    throw badAnnotations(path, 'its "imageData" is not base64');
  }
}
