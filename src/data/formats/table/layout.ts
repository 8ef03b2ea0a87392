import { TabtrainError } from '../../../common/errors';
import { distinct } from '../../collections';
import type { SplitName } from '../../dataset';
import type { DatasetOptions } from '../../dataset-options';
import { listOf } from '../../list-of';
import { DatasetQuestionError, type DatasetQuestion } from '../../question';
import { parseNumber } from '../../sources/numbers';
import { badAnnotations, EXPORT_AGAIN, unsupportedAnnotations } from '../reader';
import { splitMentionedIn, splitNamed } from '../split-names';
import { findBoxColumns, type BoxColumns } from './box-columns';
import { headerKey, type Grid } from './grid';

/** What the columns of a table mean. */
export interface Layout {
  /** The column of class names. */
  label?: number;
  /** Columns of 0 and 1, one per class. */
  flags?: number[];
  box?: BoxColumns;
  splitOf(row: string[]): SplitName | undefined;
  /** Cells of the split column that name no split. */
  unknownSplits?: string[];
}

const LABEL_HEADER =
  /^(object|image)?(label|class|classe|category|categorie|target|tag|species|breed|diagnosis|choice)s?(name|id|index)?s?$/;
const SPLIT_HEADER = /^(split|set|subset|dataset|partition|usage|phase|stage|mode|type|fold)$/;
const ROW_NUMBER_HEADER = /^(|unnamed\d*|index|id|row|no|nr)$/;
const FLAG_ON = /^(true|yes|y|x|wahr|vrai)$/i;
const FLAG_OFF = /^(false|no|n|falsch|faux|)$/i;

export function isFlagSet(cell = ''): boolean {
  return FLAG_ON.test(cell) || parseNumber(cell) === 1;
}

export const isFlag = (cell: string): boolean =>
  isFlagSet(cell) || FLAG_OFF.test(cell) || [0, -1].includes(parseNumber(cell));

/** Works out the layout, or asks. A table with nothing but file names has none. */
export function findLayout(grid: Grid, path: string, options: DatasetOptions): Layout | undefined {
  const { columns, rows, imageColumn } = grid;
  const values = columns.map((_, column) => distinct(rows.map((row) => row[column] ?? '')));
  const filled = (column: number): string[] => values[column].filter(Boolean);
  const named = (name: string, option: string): number => {
    const exact = columns.indexOf(name);
    const column = exact >= 0 ? exact : columns.findIndex((header) => headerKey(header) === headerKey(name));
    if (column >= 0) return column;
    throw new TabtrainError(
      'bad-option',
      `${option} is "${name}", but the columns of ${path} are ${listOf(columns, 12)}.`,
    );
  };
  if (options.imageColumn !== undefined) named(options.imageColumn, 'imageColumn');

  const { column: splitColumn, ...splits } = findSplitColumn(grid, filled);
  const box =
    options.task === 'classification' && options.labelColumn
      ? undefined
      : findBoxColumns(
          grid,
          options.bboxColumns?.map((name) => named(name, 'bboxColumns')),
        );
  if (options.labelColumns)
    return { ...splits, flags: options.labelColumns.map((name) => named(name, 'labelColumns')) };
  if (options.labelColumn === '' && box) return { ...splits, box };
  if (options.labelColumn) return { ...splits, box, label: named(options.labelColumn, 'labelColumn') };

  const taken = [imageColumn, splitColumn, ...(box?.columns ?? []), ...(box?.size ?? [])];
  const isRowNumber = (column: number): boolean =>
    ROW_NUMBER_HEADER.test(headerKey(columns[column])) &&
    filled(column).length === rows.length &&
    filled(column).every((cell) => /^\d+$/.test(cell));
  const open = [...columns.keys()].filter(
    (column) => !taken.includes(column) && filled(column).length > 0 && !isRowNumber(column),
  );
  const unnamed = open.find((column) => columns[column] === '');
  if (unnamed !== undefined && unnamed > imageColumn && open.length === 2 && !box) {
    const row = rows.find((cells) => cells[unnamed])!;
    throw badAnnotations(
      path,
      `the row of ${row[imageColumn]} has more cells than the header. Put quotes around a cell that holds the delimiter`,
    );
  }
  // A stray "n/a" does not unmake a column of 0 and 1, but a 2 does.
  const holdsFlags = (column: number): boolean =>
    values[column].every((cell) => isFlag(cell) || Number.isNaN(parseNumber(cell))) &&
    (values[column].every(isFlag) ||
      rows.filter((row) => row[column] && isFlag(row[column])).length > rows.length * 0.7);
  const flags = box ? [] : open.filter(holdsFlags);
  const labels = sameLabelsOnce(
    open.filter((column) => LABEL_HEADER.test(headerKey(columns[column]))),
    rows,
    filled,
  );

  if (flags.length > 1 && flags.length === open.length && labels.length === 0) return { ...splits, flags };
  if (labels.length === 1 && !(flags.length > 1 && flags.includes(labels[0])))
    return checked({ ...splits, box, label: labels[0] });
  if (open.length === 0) return box && { ...splits, box };
  if (open.length === 1 && !(box && grid.hasHeader)) return checked({ ...splits, box, label: open[0] });

  const choices: DatasetQuestion['choices'] = (
    labels.length > 1 ? labels : open.filter((column) => flags.length < 3 || !flags.includes(column))
  ).map((column) => ({
    label: columns[column],
    detail: listOf(filled(column)),
    options: { labelColumn: columns[column] },
  }));
  const flagNames = flags.map((column) => columns[column]);
  if (flags.length > 1)
    choices.unshift({
      label: 'The columns of 0 and 1',
      detail: listOf(flagNames),
      options: { labelColumns: flagNames },
    });
  if (box) choices.push({ label: 'None', detail: 'All boxes are of one class', options: { labelColumn: '' } });
  throw new DatasetQuestionError({
    text: `Several columns of ${path} could hold the labels, or none. Which does?`,
    choices,
  });

  /** One column that is not a matter of choice may still hold something other than classes. */
  function checked(layout: Layout & { label: number }): Layout {
    checkHoldsClasses(path, columns[layout.label], filled(layout.label), rows.length);
    return layout;
  }
}

/** Label Studio's JSON, or Keras's `x1,y1,x2,y2,class` several times. */
const SHAPES_CELL = /^\[?\s*\{.*["'](x|points|xmin)["']\s*:|^\d+(,\d+){4} \d+(,\d+){4}\b/s;
const SHAPES_HEADER = /^(encodedpixels|rle|rlemask|maskrle|segmentation|annotations?|predictionstring)$/;

/** Refuses a column of measurements, captions or shapes. `cells` are its distinct values. */
function checkHoldsClasses(path: string, header: string, cells: string[], rowCount: number): void {
  const isFraction = (cell: string): boolean =>
    Number.isFinite(parseNumber(cell)) && !Number.isInteger(parseNumber(cell));
  if (cells.length > Math.min(20, rowCount / 2) && cells.filter(isFraction).length > cells.length / 2) {
    throw unsupportedAnnotations(path, `measurements such as ${cells.find(isFraction)} in "${header}"`);
  }
  if (/^(caption|text|description|prompt|sentence|comment)s?$/.test(headerKey(header))) {
    throw unsupportedAnnotations(path, 'captions', `If they are classes, set labelColumn to "${header}".`);
  }
  const holdsShapes = (cell: string): boolean =>
    SHAPES_CELL.test(cell) || (SHAPES_HEADER.test(headerKey(header)) && /([\d.]+ ){3}\d/.test(cell));
  if (cells.some(holdsShapes)) {
    throw unsupportedAnnotations(path, "all of an image's boxes or masks in one cell", EXPORT_AGAIN);
  }
}

/** `class_id` beside `class_name` is one labelling twice, and the names are the better half. */
function sameLabelsOnce(labels: number[], rows: string[][], filled: (column: number) => string[]): number[] {
  const combinations = distinct(rows.map((row) => labels.map((column) => row[column]).join('\n'))).length;
  if (labels.length < 2 || labels.some((column) => filled(column).length < combinations - 1)) return labels;
  if (distinct(labels.map((column) => filled(column).length)).length > 1) return labels;
  const textual = labels.filter((column) => filled(column).some((cell) => Number.isNaN(parseNumber(cell))));
  return textual.length > 1 ? textual : [textual[0] ?? labels[0]];
}

function findSplitColumn(
  { columns, hasHeader, imageColumn }: Grid,
  filled: (column: number) => string[],
): { column: number } & Pick<Layout, 'splitOf' | 'unknownSplits'> {
  const keys = columns.map(headerKey);
  // fastai marks validation rows.
  const flag = keys.findIndex((key) => key === 'isvalid' || key === 'isval');
  if (flag >= 0) return { column: flag, splitOf: (row) => (isFlagSet(row[flag]) ? 'val' : 'train') };
  const holdsSplits = (key: string, at: number): boolean => {
    if (at === imageColumn || !(SPLIT_HEADER.test(key) || (!hasHeader && columns.length > 2))) return false;
    const named = filled(at).map(splitNamed);
    // A column of vehicle types has a "train" too, so beside unknown words it takes a clear header or a second split.
    const isClear = distinct(named.filter(Boolean)).length > 1 || (key === 'split' && named.includes('train'));
    return named.length > 0 && (isClear || named.every(Boolean));
  };
  const column = keys.findIndex(holdsSplits);
  const cells = column < 0 ? [] : filled(column);
  const splits = new Map(cells.map((cell) => [cell, splitMentionedIn(cell)]));
  return {
    column,
    splitOf: (row) => splits.get(row[column]),
    unknownSplits: cells.filter((cell) => !splits.get(cell)),
  };
}
