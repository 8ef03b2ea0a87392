import { distinct, groupBy } from '../../collections';
import type { BoxFormat } from '../../reading/dataset-reading';
import { numberParserFor, parseNumber } from '../../sources/numbers';
import { headerKey, type Grid } from './grid';

/** Where a table keeps its boxes. */
export interface BoxColumns {
  /** Four columns, or one whose cells hold four numbers. */
  columns: number[];
  /** Absent where the header does not say. */
  format?: BoxFormat;
  /** The columns of the image's width and height. */
  size?: [number, number];
}

const PREFIX = '(bbox|box|bb|roi|bndbox)?';
const NAMES: [BoxFormat, string[]][] = [
  ['xyxy', ['xmin|minx|x1|left|xtl', 'ymin|miny|y1|top|ytl', 'xmax|maxx|x2|right|xbr', 'ymax|maxy|y2|bottom|ybr']],
  ['xyxy', ['x0', 'y0', 'x1', 'y1']],
  ['cxcywh', ['cx|xc|xcent(er|re)|cent(er|re)x', 'cy|yc|ycent(er|re)|cent(er|re)y', 'w|width', 'h|height']],
  ['xywh', ['xmin|minx|x1|x0|left|x', 'ymin|miny|y1|y0|top|y', 'w|width', 'h|height']],
];
const BOX_CELL = /^(bbox|box|boundingbox|boxes|bboxes|coordinates|coords|rect)$/;

/** A function from a row to the numbers of its box. */
export function boxParser({ rows }: Grid, { columns }: BoxColumns): (row: string[]) => number[] {
  if (columns.length === 1)
    return (row) =>
      (row[columns[0]] ?? '')
        .split(/[\s,;[\]()]+/)
        .filter(Boolean)
        .map(parseNumber);
  const parse = numberParserFor(rows.flatMap((row) => columns.map((column) => row[column] ?? '')));
  return (row) => columns.map((column) => parse(row[column]));
}

/** `given` are the columns that an option names. */
export function findBoxColumns(grid: Grid, given?: number[]): BoxColumns | undefined {
  const keys = grid.columns.map(headerKey);
  // With both `w` and `width`, or `bbox_width` and `width`, the plain `width` is the image's.
  const find = (names: string): number =>
    [`^(bbox|box|bb)(${names})$`, ...names.split(/\|(?![^(]*\))/).map((name) => `^${PREFIX}(${name})$`)]
      .map((pattern) => keys.findIndex((key) => new RegExp(pattern).test(key)))
      .find((at) => at >= 0) ?? -1;
  const sizeBeside = (columns: number[]): BoxColumns['size'] => {
    const [width, height] = ['width', 'height'].map((side) =>
      keys.findIndex((key, at) => new RegExp(`^(image|img)?${side}$`).test(key) && !columns.includes(at)),
    );
    return width >= 0 && height >= 0 ? [width, height] : undefined;
  };
  if (given) return { columns: given, format: 'xyxy', size: sizeBeside(given) };
  for (const [format, names] of NAMES) {
    const columns = names.map(find);
    if (columns.includes(-1)) continue;
    // A bare x and y is usually the corner, but YOLO's habit makes it the centre when the numbers are fractions.
    const isUnclear = keys[columns[0]] === 'x' && grid.rows.every((row) => !(parseNumber(row[columns[0]]) > 1));
    return { columns, format: isUnclear ? undefined : format, size: sizeBeside(columns) };
  }
  const cell = keys.findIndex((key) => BOX_CELL.test(key));
  if (cell >= 0) return { columns: [cell], size: sizeBeside([]) };
  return grid.hasHeader ? undefined : findUnnamed(grid);
}

/**
 * Without a header: four columns of numbers in a row that are not all 0 and 1. A fifth is the class, and a pair that
 * stands apart is the image's size.
 */
function findUnnamed({ columns, rows, imageColumn }: Grid): BoxColumns | undefined {
  const values = columns.map((_, column) => distinct(rows.map((row) => row[column] ?? '').filter(Boolean)));
  const numeric = [...columns.keys()].filter(
    (column) =>
      column !== imageColumn &&
      values[column].length > 0 &&
      values[column].every((cell) => Number.isFinite(parseNumber(cell))),
  );
  if (numeric.every((column) => values[column].every((cell) => /^[01]$/.test(cell)))) return undefined;
  if (numeric.length === 6) {
    const runs = [...groupBy(numeric, (column) => column - numeric.indexOf(column)).values()];
    const [box, size] = [4, 2].map((length) => runs.find((run) => run.length === length));
    return box && size && { columns: box, size: [size[0], size[1]] };
  }
  if (numeric.length < 4 || numeric.length > 5) return undefined;
  const classIsFirst = numeric.length === 5 && values[numeric[0]].length <= values[numeric[4]].length;
  return { columns: classIsFirst ? numeric.slice(1) : numeric.slice(0, 4) };
}
