import { distinct, groupBy } from '../../collections';
import { isImageName } from '../../sources/file-kinds';
import { parseNumber } from '../../sources/numbers';
import { boxFrom, cornersOf, ellipseBox, isBox, polygonBox, rowMaskBox, scaleBox, turnPoints } from '../boxes';
import type { FileIndex } from '../file-index';
import type { JsonObject } from '../json-stream';
import { objectOf, objectsOf, parseJson, wordOf } from '../json-text';
import { candidatesFor } from '../locate-images';
import { UNNAMED_OBJECT, type RawBox } from '../reader';
import { brushRuns } from './brush-runs';
import { addShape, sizeOrNone, toolReader, type ImageRecord } from './tool-reader';

/** Label Studio's JSON, the one file a task that it writes to storage, and the regions of JSON-MIN. */
export const labelStudioReader = toolReader({
  name: 'labelstudio',
  title: 'Label Studio JSON',
  extensions: ['json', ''],
  mark: /"(from_name|completed_by|was_cancelled|(rectangle|polygon|ellipse|brush)labels)"\s*:/,
  boxUnits: 'percent',
  parse(text, path, { index }) {
    const records = objectsOf(parseJson(text, path)).flatMap((item): ImageRecord[] => {
      const task = item.result && item.task ? { ...objectOf(item.task), annotations: [item] } : item;
      const name = imageNameIn(objectOf(task.data ?? task), index);
      const results = task.data ? resultsOf(task) : minimalResults(task);
      return name && results ? [recordOf(name, results)] : [];
    });
    return { records };
  },
});

/** The project's own config says which field of a task holds the image, so any may. */
function imageNameIn(data: JsonObject, index: FileIndex): string | undefined {
  const texts = [data.image, ...Object.values(data)].filter((value) => typeof value === 'string');
  const isFile = (text: string): boolean => /\.\w/.test(text) && candidatesFor(index, text).images.length > 0;
  return texts.find(isFile) ?? texts.find((text) => isImageName(text.replace(/\?.*/, '')));
}

/** Of the annotation marked as ground truth, or else the last. A task that was skipped or never opened has none. */
function resultsOf(task: JsonObject): JsonObject[] | undefined {
  const done = objectsOf(task.annotations ?? task.completions).filter((it) => !it.was_cancelled && !it.skipped);
  const annotation = done.find((it) => it.ground_truth) ?? done.at(-1);
  return annotation && objectsOf(annotation.result);
}

/** JSON-MIN has each result's value in a list under the name of its control. */
function minimalResults(task: JsonObject): JsonObject[] | undefined {
  const values = Object.values(task).flatMap(objectsOf);
  const results = values.map((value) => ({ ...value, value }));
  return results.length > 0 || task.annotation_id ? results : undefined;
}

function labelsIn({ value }: JsonObject): string[] {
  return Object.entries(objectOf(value)).flatMap(([key, names]) => {
    if (!Array.isArray(names) || !/labels$|^choices$|^taxonomy$/.test(key)) return [];
    // A taxonomy gives the whole path to each choice.
    return names.map((name) => wordOf([name].flat().at(-1))).filter(Boolean);
  });
}

function recordOf(name: string, results: JsonObject[]): ImageRecord {
  const record: ImageRecord = { name, labels: [], boxes: [], leftOut: [], relative: true };
  // A region's shape and its labels may be separate results with one id.
  for (const parts of groupBy(results, (result) => result.id ?? result).values()) {
    const drawn = parts.find(({ value }) => ['x', 'points', 'rle'].some((key) => key in objectOf(value)));
    const labels = parts.flatMap(labelsIn);
    if (!drawn) record.labels = distinct([...record.labels, ...labels]);
    else addShape(record, regionBox(drawn, labelsIn(drawn)[0] ?? labels[0] ?? UNNAMED_OBJECT), wordOf(drawn.type));
  }
  return record;
}

/** A region's box in fractions. Regions are in percent of the upright image, and turn about their x and y. */
export function regionBox(result: JsonObject, label: string): RawBox | undefined {
  const value = objectOf(result.value);
  const size = sizeOrNone(parseNumber(result.original_width), parseNumber(result.original_height));
  const sides = size ? [size.width, size.height] : [1, 1];
  const pixels = (percents: unknown[]): number[] => percents.map((it, at) => (parseNumber(it) * sides[at % 2]) / 100);
  const degrees = parseNumber(value.rotation) || 0;
  const rectangle = pixels([value.x, value.y, value.width, value.height]);
  let box: RawBox | undefined;
  if (degrees && !size) return undefined;
  if (Array.isArray(value.rle)) {
    const runs = size && brushRuns(value.rle, size.width * size.height);
    box = runs && rowMaskBox(runs, [0, 0, sides[0], sides[1]], label);
  } else if (value.points) box = polygonBox([pixels([value.points].flat(2))], label);
  else if ('radiusX' in value)
    box = ellipseBox(pixels([value.x, value.y, value.radiusX, value.radiusY]), degrees, label);
  else if (isBox(rectangle)) {
    const upright = boxFrom(rectangle, 'xywh', label);
    box = degrees ? polygonBox([turnPoints(cornersOf(upright), rectangle, degrees)], label) : upright;
  }
  return box && scaleBox(box, 1 / sides[0], 1 / sides[1]);
}
