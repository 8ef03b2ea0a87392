import { TabtrainError } from '../../../common/errors';
import { distinct, groupBy } from '../../collections';
import type { DatasetOptions } from '../../dataset-options';
import { listOf } from '../../list-of';
import { DatasetQuestionError } from '../../question';
import { parseNumber } from '../../sources/numbers';
import { extensionOf } from '../../sources/paths';
import { headerKey } from '../box-names';
import { ellipseBox, isBox, polygonBox, writtenBox } from '../boxes';
import { isJsonObject, type JsonObject } from '../json-stream';
import { objectOf, objectsOf, parseJson, parseLiteral, wordOf } from '../json-text';
import { UNNAMED_OBJECT, type RawBox } from '../reader';
import { LABEL_HEADER } from '../table/headers';
import { addShape, toolReader, type ImageRecord, type Parsed } from './tool-reader';

interface ViaImage {
  name: string;
  attributes: JsonObject;
  regions: { shape: JsonObject; attributes: JsonObject }[];
}

export const VIA_MARK =
  /"(_via_settings|_via_img_metadata|shape_attributes|file_attributes|vid_list)"\s*:|region.?shape.?attributes/i;

/** The VGG Image Annotator: the projects and exports of versions 1 and 2, as JSON or CSV, and version 3's projects. */
export const viaReader = toolReader({
  name: 'via',
  title: 'VIA annotations',
  extensions: ['json', 'csv'],
  mark: VIA_MARK,
  boxFormat: 'xywh',
  async parse(text, path, { options }) {
    const json = extensionOf(path) === 'json' ? objectOf(parseJson(text, path)) : undefined;
    return recordsOf(
      !json ? await csvImages(text) : json.metadata ? version3Images(json) : jsonImages(json),
      path,
      options,
    );
  },
});

function jsonImages(json: JsonObject): ViaImage[] {
  return objectsOf(Object.values(objectOf(json._via_img_metadata ?? json)))
    .filter(({ filename }) => typeof filename === 'string')
    .map(({ filename, file_attributes, regions }) => ({
      name: wordOf(filename),
      attributes: objectOf(file_attributes),
      // Version 1 numbers its regions in an object.
      regions: objectsOf(Object.values(regions ?? {})).map((region) => ({
        shape: objectOf(region.shape_attributes),
        attributes: objectOf(region.region_attributes),
      })),
    }));
}

async function csvImages(text: string): Promise<ViaImage[]> {
  const { default: Papa } = await import('papaparse');
  const table = text.slice(text.lastIndexOf('\n', text.search(VIA_MARK)) + 1).replace(/^#/, '');
  const { data } = Papa.parse<Record<string, string>>(table, {
    header: true,
    skipEmptyLines: 'greedy',
    transformHeader: headerKey,
  });
  const objectIn = (cell = ''): JsonObject => objectOf(parseLiteral(cell));
  return [...groupBy(data, (row) => wordOf(row.filename))].map(([name, rows]) => ({
    name,
    attributes: objectIn(rows[0].fileattributes),
    // An image without regions has one row with an empty shape.
    regions: rows
      .filter(({ regionshapeattributes = '' }) => !/^\s*(\{\s*\})?\s*$/.test(regionshapeattributes))
      .map((row) => ({ shape: objectIn(row.regionshapeattributes), attributes: objectIn(row.regionattributes) })),
  }));
}

/** Version 3 starts a shape's numbers with its kind, and refers to files, attributes and their options by id. */
function version3Images(json: JsonObject): ViaImage[] {
  const part = (name: string, id: unknown): JsonObject => objectOf(objectOf(json[name])[wordOf(id)]);
  const attributesOf = ({ av }: JsonObject): JsonObject =>
    Object.fromEntries(
      Object.entries(objectOf(av)).map(([id, value]) => {
        const { aname, options } = part('attribute', id);
        return [wordOf(aname), objectOf(options)[wordOf(value)] ?? value];
      }),
    );
  const shapeOf = ([kind, ...numbers]: unknown[]): JsonObject => {
    const [x, y, across, down] = numbers;
    const axis = (parity: number): unknown[] => numbers.filter((_, at) => at % 2 === parity);
    const shapes: Record<string, JsonObject> = {
      2: { name: 'rect', x, y, width: across, height: down },
      3: { name: 'circle', cx: x, cy: y, r: across },
      4: { name: 'ellipse', cx: x, cy: y, rx: across, ry: down },
      7: { name: 'polygon', all_points_x: axis(0), all_points_y: axis(1) },
    };
    return shapes[wordOf(kind)] ?? { name: 'point or line' };
  };
  const isRegion = ({ xy }: JsonObject): boolean => Array.isArray(xy) && xy.length > 0;
  return [...groupBy(objectsOf(Object.values(objectOf(json.metadata))), ({ vid }) => vid)].map(([vid, items]) => ({
    name: wordOf(part('file', [part('view', vid).fid_list].flat()[0]).fname),
    attributes: Object.assign({}, ...items.filter((item) => !isRegion(item)).map(attributesOf)),
    regions: items.filter(isRegion).map((it) => ({ shape: shapeOf(it.xy as unknown[]), attributes: attributesOf(it) })),
  }));
}

/** A checkbox attribute is an object of its ticked options. */
function valuesOf(value: unknown): string[] {
  return isJsonObject(value) ? Object.keys(value).filter((key) => value[key]) : [wordOf(value)].filter(Boolean);
}

function recordsOf(images: ViaImage[], path: string, options: DatasetOptions): Parsed {
  const regions = images.flatMap((image) => image.regions);
  const described = (regions.length > 0 ? regions : images).map(({ attributes }) => attributes);
  const names = distinct(described.flatMap((all) => Object.keys(all).filter((key) => valuesOf(all[key]).length > 0)));
  const current = labelAttribute(names, described, path, options);
  const records = images.map(({ name, attributes, regions: own }) => {
    const labels = regions.length === 0 ? valuesOf(attributes[current]) : [];
    const record: ImageRecord = { name, labels, boxes: [], leftOut: [] };
    for (const region of own) {
      const label = current === '' ? UNNAMED_OBJECT : (valuesOf(region.attributes[current])[0] ?? '');
      addShape(record, boxOf(region.shape, label), wordOf(region.shape.name) || 'unreadable');
    }
    return record;
  });
  return {
    records,
    origin: current === '' ? undefined : `the VIA attribute "${current}"`,
    columns: { current, all: names.map((name) => ({ name, isClassLike: true })) },
  };
}

/** VIA has no class of its own: users make attributes, and name them as they like. */
function labelAttribute(
  names: string[],
  described: JsonObject[],
  path: string,
  { labelColumn }: DatasetOptions,
): string {
  if (labelColumn && !names.includes(labelColumn)) {
    const message = `labelColumn is "${labelColumn}", but the attributes of ${path} are ${listOf(names, 12)}.`;
    throw new TabtrainError('bad-option', message);
  }
  const telling = names.filter((name) => LABEL_HEADER.test(headerKey(name)));
  const candidates = telling.length > 0 ? telling : names;
  if (labelColumn !== undefined || candidates.length < 2) return labelColumn ?? candidates[0] ?? '';
  throw new DatasetQuestionError({
    text: `Several attributes in ${path} could hold the labels. Which does?`,
    choices: candidates.map((name) => ({
      label: name,
      detail: listOf(distinct(described.flatMap((attributes) => valuesOf(attributes[name])))),
      options: { labelColumn: name },
    })),
  });
}

function boxOf(shape: JsonObject, label: string): RawBox | undefined {
  const numbers = (...keys: string[]): number[] => keys.map((key) => parseNumber(shape[key]));
  switch (wordOf(shape.name)) {
    case 'rect': {
      const rectangle = numbers('x', 'y', 'width', 'height');
      return isBox(rectangle) ? writtenBox(rectangle, 'xywh', label) : undefined;
    }
    case 'circle':
      return ellipseBox(numbers('cx', 'cy', 'r', 'r'), 0, label);
    case 'ellipse':
      return ellipseBox(numbers('cx', 'cy', 'rx', 'ry'), ((parseNumber(shape.theta) || 0) * 180) / Math.PI, label);
    // People draw outlines with the polyline tool too.
    case 'polygon':
    case 'polyline': {
      const [xs, ys] = [shape.all_points_x, shape.all_points_y].map((list) => [list].flat().map(parseNumber));
      return polygonBox([xs.flatMap((x, at) => [x, ys[at]])], label);
    }
    default:
      return undefined;
  }
}
