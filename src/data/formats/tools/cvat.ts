import { parseNumber } from '../../sources/numbers';
import { boxAroundTurned, ellipseBox, isBox, polygonBox, rowMaskBox, writtenBox } from '../boxes';
import type { JsonObject } from '../json-stream';
import { objectOf, objectsOf, wordOf } from '../json-text';
import { badAnnotations, type RawBox } from '../reader';
import { splitMentionedIn } from '../split-names';
import { addShape, sizeOrNone, toolReader, type ImageRecord } from './tool-reader';

const numbersIn = (element: JsonObject, ...keys: string[]): number[] => keys.map((key) => parseNumber(element[key]));
const listIn = (text: unknown): number[] =>
  wordOf(text)
    .split(/\s*[,;]\s*/)
    .map(parseNumber);
const angleOf = (element: JsonObject): number => parseNumber(element.rotation) || 0;
const NO_BOX = (): undefined => undefined;

const SHAPES: Record<string, (element: JsonObject, label: string) => RawBox | undefined> = {
  box(element, label) {
    const corners = numbersIn(element, 'xtl', 'ytl', 'xbr', 'ybr');
    return isBox(corners) ? boxAroundTurned(writtenBox(corners, 'xyxy', label), angleOf(element)) : undefined;
  },
  polygon: ({ points }, label) => polygonBox([listIn(points)], label),
  ellipse: (element, label) => ellipseBox(numbersIn(element, 'cx', 'cy', 'rx', 'ry'), angleOf(element), label),
  mask(element, label) {
    const [left, top, width, height] = numbersIn(element, 'left', 'top', 'width', 'height');
    return rowMaskBox(listIn(element.rle), [left, top, width, height], label);
  },
  polyline: NO_BOX,
  points: NO_BOX,
  cuboid: NO_BOX,
  skeleton: NO_BOX,
};

const shapesIn = (parent: JsonObject): [kind: string, element: JsonObject][] =>
  Object.keys(parent)
    .filter((kind) => Object.hasOwn(SHAPES, kind))
    .flatMap((kind) => objectsOf(parent[kind]).map((element): [string, JsonObject] => [kind, element]));

/** "CVAT for images" and "CVAT for video", version 1.1. */
export const cvatReader = toolReader({
  name: 'cvat',
  title: 'CVAT XML',
  extensions: ['xml'],
  mark: /<annotations[\s>][^]*<(version|meta|track|image\s)/,
  boxFormat: 'xyxy',
  async parse(text, path) {
    const { XMLParser } = await import('fast-xml-parser');
    const parser = new XMLParser({ ignoreAttributes: false, attributeNamePrefix: '', htmlEntities: true });
    if (!/<\/annotations\s*>/.test(text)) throw badAnnotations(path, 'it does not end with </annotations>');
    let root: JsonObject;
    try {
      root = objectOf(parser.parse(text).annotations);
    } catch {
      throw badAnnotations(path, 'it is not valid XML');
    }
    return { records: [...objectsOf(root.image).map(imageRecord), ...frameRecords(root, path)] };
  },
});

function imageRecord(image: JsonObject): ImageRecord {
  const record: ImageRecord = {
    name: wordOf(image.name),
    split: splitMentionedIn(wordOf(image.subset)),
    declared: sizeOrNone(parseNumber(image.width), parseNumber(image.height)),
    labels: objectsOf(image.tag).flatMap(({ label }) => wordOf(label) || []),
    boxes: [],
    leftOut: [],
  };
  for (const [kind, element] of shapesIn(image)) addShape(record, SHAPES[kind](element, wordOf(element.label)), kind);
  return record;
}

/** A video's tracks have a shape for every frame, and its frames are exported as `frame_000000` and so on. */
function frameRecords(root: JsonObject, path: string): ImageRecord[] {
  const frames = new Map<string, ImageRecord>();
  for (const track of objectsOf(root.track)) {
    for (const [kind, element] of shapesIn(track)) {
      if (wordOf(element.outside) === '1') continue;
      const name = `frame_${wordOf(element.frame).padStart(6, '0')}`;
      const recording = `${path} ${wordOf(track.task_id)}`;
      const split = splitMentionedIn(wordOf(track.subset));
      const key = `${recording} ${name}`;
      if (!frames.has(key)) frames.set(key, { name, split, recording, labels: [], boxes: [], leftOut: [] });
      addShape(frames.get(key)!, SHAPES[kind](element, wordOf(track.label)), kind);
    }
  }
  return [...frames.values()];
}
