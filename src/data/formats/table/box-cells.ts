// Tables that hold all of an image's boxes in one cell are unpacked into the usual form of one box a row.
import { mostCommon } from '../../collections';
import type { DatasetOptions } from '../../dataset-options';
import type { BoxFormat } from '../../reading/dataset-reading';
import { parseNumber } from '../../sources/numbers';
import { BOX_FIELD, boxIn, headerKey } from '../box-names';
import { isBox } from '../boxes';
import { isJsonObject, type JsonObject } from '../json-stream';
import { parseLiteral, wordOf } from '../json-text';
import { regionBox } from '../tools/label-studio';
import type { BoxColumns } from './box-columns';
import type { Grid } from './grid';
import { areIds, isFlag, isLabelKey } from './headers';

interface CellBox {
  numbers: number[];
  label?: string;
  format?: BoxFormat;
}

/** The boxes in each row's cell; undefined where it cannot be read. */
interface ParsedColumn {
  cells: (CellBox[] | undefined)[];
  /** Its form leaves no doubt that these are boxes. */
  isClear: boolean;
}

const BOXES_HEADER = /^(predictionstring|annotations?|objects|detections|regions)$|box/;
const OTHER_NUMBERS = /pixels|rle|mask|segment|polygon|points|landmark|date|time/;
const NO_BOX = /^(|no[ _]?box(es)?|none|nan|null|\[\s*\]|\{\s*\})$/i;
const BETWEEN_BOXES = /[;|\n]|[\])]\s*,?\s*[[(]/;
/** Keras YOLO's `x1,y1,x2,y2,class`, with spaces between boxes. */
const COMMA_GROUPS = /^[^\s,]+(,[^\s,]+){3,5}(\s+[^\s,]+(,[^\s,]+){3,5})*$/;
const ROWS_TO_TRY = 50;

const isNumber = (word: string): boolean => Number.isFinite(parseNumber(word));

/** The table with a row for each box, and the columns that then hold it. Undefined if no column holds boxes. */
export function unpackBoxes(given: Grid, options: DatasetOptions): { grid: Grid; box: BoxColumns } | undefined {
  const grid = withTailJoined(given);
  for (const [at, name] of grid.columns.entries()) {
    const key = headerKey(name);
    if (at === grid.imageColumn || name === options.labelColumn || OTHER_NUMBERS.test(key)) continue;
    const texts = grid.rows.map((row) => row[at] ?? '');
    if (!parseColumn(texts.filter((text) => !NO_BOX.test(text)).slice(0, ROWS_TO_TRY))) continue;
    const parsed = parseColumn(texts);
    if (!parsed) continue;
    const isClear = parsed.isClear || BOX_FIELD.test(key) || BOXES_HEADER.test(key);
    const numbers = parsed.cells.flatMap((cell) => cell?.flatMap((box) => box.numbers) ?? []);
    if (!isClear && (areIds(numbers) || options.labelSeparator !== undefined || options.multiLabel)) continue;
    return unpack(grid, at, { ...parsed, isClear });
  }
  return undefined;
}

/** Without a header, a row may go on with one box after another. */
function withTailJoined(grid: Grid): Grid {
  const { columns, rows, hasHeader, imageColumn } = grid;
  if (hasHeader || imageColumn > 0 || columns.length < 9) return grid;
  const joined = rows.map(([name, ...rest]) => [name, rest.join(' ').trim()]);
  return { ...grid, columns: columns.slice(0, 2), rows: joined };
}

function parseColumn(texts: string[]): ParsedColumn | undefined {
  const hasKeys = texts.some((text) => /^[[(]?\s*\{\s*["']/.test(text));
  const parsed = hasKeys ? { cells: texts.map(boxesInLiteral), isClear: true } : parseLists(texts);
  const given = parsed?.cells.filter((_, at) => !NO_BOX.test(texts[at])) ?? [];
  return given.some((cell) => cell?.length) && given.filter(Boolean).length >= given.length * 0.75 ? parsed : undefined;
}

/** A list of objects, or as on the Hugging Face hub, one object of lists. */
function boxesInLiteral(text: string): CellBox[] | undefined {
  if (NO_BOX.test(text)) return [];
  const value = parseLiteral(text);
  const lists = Object.entries(isJsonObject(value) ? value : {}).filter(([, list]) => Array.isArray(list));
  const packed = lists.find(
    ([key, list]) => BOX_FIELD.test(headerKey(key)) && (list as unknown[]).every((it) => boxIn(it)),
  );
  const objects = packed
    ? (packed[1] as unknown[]).map((_, at) =>
        Object.fromEntries(lists.map(([key, list]) => [key, (list as unknown[])[at]])),
      )
    : [value].flat();
  const boxes = objects.map((object) => (isJsonObject(object) ? boxOfObject(object) : undefined));
  return boxes.every((box) => box !== undefined) ? boxes : undefined;
}

function boxOfObject(object: JsonObject): CellBox | undefined {
  const keys = Object.keys(object);
  const names = keys
    .filter((key) => isLabelKey(key) || key.endsWith('labels'))
    .map((key) => wordOf([object[key]].flat()[0]));
  const label = names.find((name) => name && !isNumber(name)) ?? names.find(Boolean);
  if ('original_width' in object || 'rectanglelabels' in object) {
    const box = regionBox({ ...object, value: object }, '');
    return box && { numbers: [box.x, box.y, box.width, box.height], format: 'xywh', label };
  }
  const key = keys.find((name) => BOX_FIELD.test(headerKey(name)));
  const box = boxIn(key ? object[key] : object);
  return box && { ...box, label };
}

/** A label may have spaces in it, so words that follow each other are one. */
function wordsIn(text: string): string[] {
  const words: string[] = [];
  for (const word of text.split(/[\s,:[\]()'"]+/).filter(Boolean)) {
    if (words.length > 0 && !isNumber(word) && !isNumber(words.at(-1)!)) words[words.length - 1] += ` ${word}`;
    else words.push(word);
  }
  return words;
}

function groupsIn(text: string): string[][] {
  if (NO_BOX.test(text)) return [];
  const groups = text.split(COMMA_GROUPS.test(text) && !/[;|]/.test(text) ? /\s+/ : BETWEEN_BOXES).map(wordsIn);
  const filled = groups.filter((words) => words.length > 0);
  return filled.every((words) => words.length === 1) ? [filled.flat()] : filled;
}

/** Each box is four numbers, with perhaps a class and a score before or after them. */
function parseLists(texts: string[]): ParsedColumn | undefined {
  const cells = texts.map(groupsIn);
  const groups = cells.flat();
  if (groups.every((words) => words.every(isFlag))) return undefined;
  const readings = [4, 5, 6].flatMap((period) => {
    const cut = (words: string[]): string[][] =>
      Array.from({ length: Math.ceil(words.length / period) }, (_, at) => words.slice(at * period, (at + 1) * period));
    const whole = groups.filter((words) => words.length % period === 0);
    const roles = whole.length > 0 && rolesOf(whole.flatMap(cut), period);
    if (!roles) return [];
    const boxOf = (words: string[]): CellBox => ({
      numbers: words.length === period ? roles.box.map((at) => parseNumber(words[at])) : [],
      label: roles.label === undefined ? undefined : words[roles.label],
    });
    const boxes = cells.map((cell) => cell.flatMap(cut).map(boxOf));
    const read = boxes.map((cell) => (cell.every(({ numbers }) => isBox(numbers)) ? cell : undefined));
    return [{ read, count: read.filter(Boolean).length, roles }];
  });
  const [reading] = readings.sort((a, b) => b.count - a.count);
  if (!reading) return undefined;
  const { read, roles } = reading;
  const isKeras =
    roles.label === 4 && texts.every((text) => NO_BOX.test(text) || (COMMA_GROUPS.test(text) && !/[;|]/.test(text)));
  if (isKeras) for (const box of read.flatMap((cell) => cell ?? [])) box.format = 'xyxy';
  const hasWords = roles.label !== undefined && groups.some((words) => !isNumber(words[roles.label!] ?? '0'));
  return { cells: read, isClear: isKeras || hasWords || cells.some((cell) => cell.length > 1) };
}

/** Which places in a group are the box, and which the label. */
function rolesOf(groups: string[][], period: number): { box: number[]; label?: number } | undefined {
  const columns = Array.from({ length: period }, (_, at) => groups.map((words) => words[at] ?? ''));
  const highest = columns.map((column) => column.reduce((most, word) => Math.max(most, parseNumber(word) || 0), 0));
  const isWords = (at: number): boolean => columns[at].filter(isNumber).length < groups.length / 2;
  const isWhole = (at: number): boolean => columns[at].every((word) => /^\d+$/.test(word));
  const isScore = (at: number): boolean => highest[at] <= 1 && !isWhole(at) && Math.max(...highest) > 2;
  const box = [...columns.keys()];
  let label: number | undefined;
  while (box.length > 4) {
    const ends = [box.at(-1)!, box[0]];
    const [id] = ends.filter(isWhole).sort((a, b) => highest[a] - highest[b]);
    const end = ends.find(isWords) ?? ends.find(isScore) ?? id ?? ends[0];
    if (isWords(end) || (isWhole(end) && label === undefined)) label = end;
    box.splice(box.indexOf(end), 1);
  }
  return box.some(isWords) ? undefined : { box, label };
}

function unpack(grid: Grid, column: number, { cells, isClear }: ParsedColumn): { grid: Grid; box: BoxColumns } {
  const boxes = cells.flatMap((cell) => cell ?? []);
  const hasLabels = boxes.some(({ label }) => label !== undefined);
  const name = grid.columns[column];
  const width = grid.columns.length;
  const columns = [...grid.columns, ...[1, 2, 3, 4].map((place) => `${name} ${place}`), `${name} label`];
  const rows = grid.rows.flatMap((short, at) => {
    const row = grid.columns.map((_, place) => (place === column ? '' : (short[place] ?? '')));
    const cell = cells[at];
    if (!cell?.length) return [[...row, cell ? '' : short[column]]];
    const lists = row.map((text, place) =>
      place === grid.imageColumn ? [text] : partsOf(text, grid.columns[place], cell.length),
    );
    return cell.map(({ numbers, label = '' }, index) => [
      ...lists.map((list) => list[index] ?? list[0]),
      ...numbers.map(String),
      label,
    ]);
  });
  const box: BoxColumns = {
    columns: [0, 1, 2, 3].map((place) => width + place),
    format: mostCommon(boxes.map(({ format }) => format)),
    label: hasLabels ? width + 4 : undefined,
    packedIn: name,
    isGuess: !isClear,
  };
  return { grid: { ...grid, columns, rows }, box };
}

/** A cell beside the boxes may list a label for each. One whose list has another length labels none of them. */
function partsOf(text: string, header: string, count: number): string[] {
  const literal = text.startsWith('[') ? parseLiteral(text) : undefined;
  if (Array.isArray(literal)) return [1, count].includes(literal.length) ? literal.map(wordOf) : [''];
  if (count === 1 || !isLabelKey(header)) return [text];
  const bare = text.replace(/^\[|\]$/g, '');
  // `traffic light` is one label, unless the header or numbers say that it is a list.
  const marks = /s$/i.test(header) || /^[\d\s]+$/.test(bare) ? [/[;|]/, /,/, /\s+/] : [/[;|]/, /,/];
  const lists = marks.map((mark) => bare.split(mark).map((part) => part.trim()));
  return lists.find((list) => list.length === count) ?? [lists[0].length > 1 ? '' : text];
}
