import { distinct, groupBy } from '../../collections';
import type { BoxFormat } from '../../reading/dataset-reading';
import { numberParserFor, parseNumber } from '../../sources/numbers';
import { findBoxNames, headerKey } from '../box-names';
import type { Grid } from './grid';
import { areIds, isFlag } from './headers';

/** Where a table keeps its boxes. */
export interface BoxColumns {
  columns: number[];
  /** Absent where the table does not say. */
  format?: BoxFormat;
  /** The column of the labels that came with the boxes. */
  label?: number;
  /** The column whose cells held the boxes. */
  packedIn?: string;
  /** Nothing says that the numbers are boxes. */
  isGuess?: boolean;
}

/** A function from a row to the numbers of its box. */
export function boxParser({ rows }: Grid, { columns, packedIn }: BoxColumns): (row: string[]) => number[] {
  const parse =
    packedIn === undefined
      ? numberParserFor(rows.flatMap((row) => columns.map((column) => row[column] ?? '')))
      : parseNumber;
  return (row) => columns.map((column) => parse(row[column]));
}

/** The columns that the header names as those of a box. */
export function namedBoxColumns(grid: Grid): BoxColumns | undefined {
  const found = findBoxNames(grid.columns);
  if (!found) return undefined;
  const [first] = found.at;
  // Columns of 0 and 1 may be classes called `left`, `top` and so on.
  if (found.at.every((at) => grid.rows.every((row) => isFlag(row[at] ?? ''))) && grid.rows.length > 3) return undefined;
  // A bare x and y is usually the corner, but YOLO's habit makes it the centre when the numbers are fractions.
  const isUnclear = headerKey(grid.columns[first]) === 'x' && grid.rows.every((row) => !(parseNumber(row[first]) > 1));
  return { columns: found.at, format: isUnclear && found.format === 'xywh' ? undefined : found.format };
}

/** The columns of the image's width and height. */
export function sizeColumns(grid: Grid, box: BoxColumns): number[] {
  if (!grid.hasHeader) return (grid.columns.length > 6 && runsIn(grid).find((run) => run.length === 2)) || [];
  const keys = grid.columns.map(headerKey);
  const size = ['width', 'height'].map((side) =>
    keys.findIndex((key, at) => new RegExp(`^(image|img)?${side}$`).test(key) && !box.columns.includes(at)),
  );
  return size.includes(-1) ? [] : size;
}

const valuesIn = ({ rows }: Grid, column: number): string[] =>
  distinct(rows.map((row) => row[column] ?? '').filter(Boolean));

function numericColumns(grid: Grid): number[] {
  return [...grid.columns.keys()].filter((column) => {
    const values = valuesIn(grid, column);
    return (
      column !== grid.imageColumn && values.length > 0 && values.every((cell) => Number.isFinite(parseNumber(cell)))
    );
  });
}

function runsIn(grid: Grid): number[][] {
  const numeric = numericColumns(grid);
  return numeric.length === 6 ? [...groupBy(numeric, (column) => column - numeric.indexOf(column)).values()] : [];
}

/**
 * Without a header: four columns of numbers in a row that are neither all 0 and 1 nor all ids. A fifth is the class,
 * and a pair that stands apart is the image's size.
 */
export function unnamedBoxColumns(grid: Grid): BoxColumns | undefined {
  const numeric = numericColumns(grid);
  const values = new Map(numeric.map((column) => [column, valuesIn(grid, column)]));
  const holdsIds = (column: number): boolean => areIds(values.get(column)!.map(parseNumber));
  if (numeric.every((column) => values.get(column)!.every(isFlag))) return undefined;
  // An image has one row of ids, but may have several boxes.
  const isOneRowEach = distinct(grid.rows.map((row) => row[grid.imageColumn])).length === grid.rows.length;
  if (isOneRowEach && numeric.length === grid.columns.length - 1 && numeric.every(holdsIds)) return undefined;
  if (numeric.length === 6) {
    const columns = runsIn(grid).find((run) => run.length === 4);
    return columns && { columns };
  }
  if (numeric.length === 4) return { columns: numeric };
  if (numeric.length !== 5) return undefined;
  const [first, last] = [numeric[0], numeric[4]];
  const classIsFirst =
    holdsIds(first) === holdsIds(last) ? values.get(first)!.length <= values.get(last)!.length : holdsIds(first);
  return { columns: classIsFirst ? numeric.slice(1) : numeric.slice(0, 4) };
}
