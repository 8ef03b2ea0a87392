// JSON that is a table in all but spelling becomes CSV, so that one set of rules finds its images, labels and splits.
import { best, distinct } from '../../collections';
import { BOX_FIELD, boxIn, headerKey } from '../box-names';
import { isJsonObject, type JsonObject } from '../json-stream';
import { parseJson, wordOf } from '../json-text';
import { splitNamed } from '../split-names';

const isRecordList = (value: unknown): value is JsonObject[] =>
  Array.isArray(value) && value.length > 0 && value.every(isJsonObject);

/** JSON Lines has a record a line. JSON has a list of them, a list for each split, or a map from images' names. */
export function recordsIn(text: string, path: string): JsonObject[] {
  if (/\.(jsonl|ndjson)$/i.test(path)) {
    const lines = text
      .split('\n')
      .map((line, at) => (line.trim() ? parseJson(line, `Line ${at + 1} of ${path}`) : null));
    return lines.filter(isJsonObject);
  }
  return recordsOf(parseJson(text, path));
}

function recordsOf(value: unknown): JsonObject[] {
  if (Array.isArray(value)) return value.map((item) => (isJsonObject(item) ? item : recordOfPair(item)));
  const entries = Object.entries(isJsonObject(value) ? value : {});
  const splits = entries.filter(([key, list]) => splitNamed(key) && typeof list === 'object');
  if (splits.length > 0) return splits.flatMap(([split, list]) => recordsOf(list).map((it) => ({ ...it, split })));
  const isWrapper = entries.every(([key]) => /^[a-z_]+$/i.test(key));
  const inner = entries.filter(([, it]) => typeof it === 'object').map(([, it]) => recordsOf(it));
  if (isWrapper && inner.length > 0) return best(inner, (records) => records.length)[0];
  return entries.map(([image, it]) => (isJsonObject(it) ? { image, ...it } : recordOfPair([image, it])));
}

function recordOfPair(item: unknown): JsonObject {
  const [image, value] = Array.isArray(item) ? item : [item];
  return value === undefined ? { image } : { image, [isRecordList(value) ? 'objects' : 'label']: value };
}

/** Nested objects are spread into columns, unless they hold boxes. */
function cellsOf(record: JsonObject): [string, string][] {
  return Object.entries(record).flatMap(([key, value]): [string, string][] => {
    if (typeof value !== 'object' || value === null)
      return [[key, typeof value === 'boolean' ? String(value) : wordOf(value)]];
    const holdsBoxes = boxIn(value) || Object.keys(value).some((name) => BOX_FIELD.test(headerKey(name)));
    return isJsonObject(value) && !holdsBoxes ? cellsOf(value) : [[key, JSON.stringify(value)]];
  });
}

export async function recordsAsCsv(records: JsonObject[]): Promise<string> {
  const { default: Papa } = await import('papaparse');
  const rows = records.map((record) => new Map(cellsOf(record).toReversed()));
  const header = distinct(records.slice(0, 1000).flatMap((record) => cellsOf(record).map(([key]) => key)));
  const table = [header, ...rows.map((row) => header.map((key) => row.get(key) ?? ''))];
  return Papa.unparse(table, { delimiter: '\t', newline: '\n' });
}
