import { counted } from '../../../common/counted';
import { TabtrainError } from '../../../common/errors';
import { distinct } from '../../collections';
import type { DatasetOptions } from '../../dataset-options';
import { listOf } from '../../list-of';
import { DatasetQuestionError, type DatasetQuestion } from '../../question';
import { parseNumber } from '../../sources/numbers';
import { headerKey } from '../box-names';
import { badAnnotations, EXPORT_AGAIN, unsupportedAnnotations } from '../reader';
import { sizeColumns, type BoxColumns } from './box-columns';
import type { Grid } from './grid';
import { isFlag, isFlagSet, LABEL_HEADER, METADATA_HEADER, OBJECT_HEADER, ROW_NUMBER_HEADER } from './headers';
import { findSplitColumns, type SplitColumns } from './split-columns';

/** What the columns of a table mean. */
export interface Layout {
  /** The column of class names. */
  label?: number;
  /** Columns of 0 and 1, one per class. */
  flags?: number[];
  box?: BoxColumns;
  /** A column that is 0 where the row's label is absent. */
  presence?: number;
  splits: SplitColumns;
  /** The columns that hold neither images, splits nor boxes, with the likelier labels first. */
  open: { at: number; isClassLike: boolean }[];
}

/** The column that an option names. */
export function columnNamed({ columns }: Grid, path: string, name: string, option: string): number {
  const exact = columns.indexOf(name);
  const column = exact >= 0 ? exact : columns.findIndex((header) => headerKey(header) === headerKey(name));
  if (column >= 0) return column;
  const message = `${option} is "${name}", but the columns of ${path} are ${listOf(columns, 12)}.`;
  throw new TabtrainError('bad-option', message);
}

/** A table, and the distinct cells of each of its columns that are not empty. */
interface Columns extends Grid {
  path: string;
  filled: string[][];
}

/** Works out the layout, or asks. A table with nothing but file names and splits has none. */
export function findLayout(
  grid: Grid,
  box: BoxColumns | undefined,
  path: string,
  options: DatasetOptions,
): Layout | undefined {
  const { columns, rows, imageColumn } = grid;
  const filled = columns.map((_, column) => distinct(rows.map((row) => row[column] ?? '')).filter(Boolean));
  const table = { ...grid, path, filled };
  const splits = findSplitColumns(grid, path);
  const taken = [imageColumn, ...splits.columns, ...(box ? [...box.columns, ...sizeColumns(grid, box)] : [])];
  const isRowNumber = (column: number): boolean =>
    ROW_NUMBER_HEADER.test(headerKey(columns[column])) &&
    filled[column].length === rows.length &&
    filled[column].every((cell) => /^\d+$/.test(cell));
  const open = [...columns.keys()]
    .filter((column) => !taken.includes(column) && filled[column].length > 0 && !isRowNumber(column))
    .map((at) => ({ at, isClassLike: isClassLike(table, at) }));
  const common = { splits, box, open: open.toSorted((a, b) => Number(b.isClassLike) - Number(a.isClassLike)) };
  if (open.length === 0 && !box) return undefined;

  const named = (name: string, option: string): number => columnNamed(grid, path, name, option);
  if (options.labelColumns)
    return { ...common, box: undefined, flags: options.labelColumns.map((name) => named(name, 'labelColumns')) };
  const labelling = options.labelColumn
    ? { label: named(options.labelColumn, 'labelColumn') }
    : options.labelColumn === '' && box
      ? {}
      : findLabels(table, common);
  const layout = { ...common, ...labelling };
  if (options.presenceColumn) return { ...layout, presence: named(options.presenceColumn, 'presenceColumn') };
  if (options.presenceColumn === undefined) checkRowsArePresent(table, layout);
  return layout;
}

/** A few values that recur, under a name that is not that of a fact about the file. */
function isClassLike({ columns, rows, filled }: Columns, at: number): boolean {
  const { length } = filled[at];
  const isFew = length > 1 && length < rows.length && length <= Math.max(8, rows.length / 5);
  const key = headerKey(columns[at]);
  return LABEL_HEADER.test(key) || (isFew && (key === 'type' || !METADATA_HEADER.test(key)));
}

function findLabels(table: Columns, layout: Layout): Pick<Layout, 'label' | 'flags'> {
  const { columns, rows, imageColumn, filled, path } = table;
  const { box } = layout;
  if (box?.label !== undefined) return { label: box.label };
  const open = layout.open.map(({ at }) => at).sort((a, b) => a - b);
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
    filled[column].every((cell) => isFlag(cell) || Number.isNaN(parseNumber(cell))) &&
    (filled[column].every(isFlag) ||
      rows.filter((row) => row[column] && isFlag(row[column])).length > rows.length * 0.7);
  const flags = box ? [] : open.filter(holdsFlags);
  const headed = (header: RegExp): number[] => open.filter((column) => header.test(headerKey(columns[column])));
  const labels = sameLabelsOnce(
    box && headed(LABEL_HEADER).length === 0 ? headed(OBJECT_HEADER) : headed(LABEL_HEADER),
    table,
  );

  if (flags.length > 1 && flags.length === open.length && labels.length === 0) return { flags };
  if (labels.length === 1 && !(flags.length > 1 && flags.includes(labels[0]))) return checked(table, labels[0]);
  if (open.length === 0) return {};
  if (open.length === 1 && !(box && table.hasHeader)) return checked(table, open[0]);
  const rest = layout.open.map(({ at }) => at).filter((column) => flags.length < 3 || !flags.includes(column));
  throw askForColumn(table, layout, labels.length > 1 ? labels : rest, flags);
}

/** Carries what the chooser of a reading weighs against class folders. */
export class ColumnQuestionError extends DatasetQuestionError {
  constructor(
    question: DatasetQuestion,
    /** The choices that look like classes. */
    readonly classLike: DatasetQuestion['choices'],
  ) {
    super(question);
  }
}

function askForColumn(
  table: Columns,
  { box, open }: Layout,
  candidates: number[],
  flags: number[],
): ColumnQuestionError {
  const { columns, filled, path } = table;
  const choices: DatasetQuestion['choices'] = candidates.map((column) => ({
    label: columns[column],
    detail: listOf(filled[column]),
    options: { labelColumn: columns[column] },
  }));
  const classLike = choices.filter((_, at) => open.some((it) => it.at === candidates[at] && it.isClassLike));
  const flagNames = flags.map((column) => columns[column]);
  if (flags.length > 1) {
    choices.unshift({
      label: 'The columns of 0 and 1',
      detail: listOf(flagNames),
      options: { labelColumns: flagNames },
    });
    classLike.unshift(choices[0]);
  }
  if (box) choices.push({ label: 'None', detail: 'All boxes are of one class', options: { labelColumn: '' } });
  else if (table.isSpaced && !table.hasHeader)
    choices.push({ label: 'All of them', detail: 'An image has several labels', options: { labelSeparator: ' ' } });
  const packed = box?.packedIn === undefined ? '' : ` Its boxes are in one cell of "${box.packedIn}".`;
  const text = `Several columns of ${path} could hold the labels, or none.${packed} Which does?`;
  return new ColumnQuestionError({ text, choices }, classLike);
}

const PRESENCE_HEADER =
  /^(is|has|label|class)?(conf|confidence|present|presence|positive|verified|confirmed|found|detected|exists?|applies|polarity|score|value|answer|correct)$|^haslabel$/;
const ABSENCE_HEADER = /^(is)?(absent|negative|rejected)$/;

/** Whether a cell of a column of presence says that its row's label is absent. */
export function marksAbsence(header: string, cell = ''): boolean {
  return cell !== '' && isFlagSet(cell) === ABSENCE_HEADER.test(headerKey(header));
}

/** Open Images and its like have a row for each label that was checked, whether or not it was found. */
function checkRowsArePresent(
  { columns, rows, filled, imageColumn, path }: Columns,
  { label, box, open }: Layout,
): void {
  if (label === undefined) return;
  const hasRepeats = !box && distinct(rows.map((row) => row[imageColumn])).length < rows.length * 0.9;
  for (const { at } of open) {
    if (at === label || !filled[at].every(isFlag) || !filled[at].some(isFlagSet) || filled[at].every(isFlagSet))
      continue;
    if (!hasRepeats && ![PRESENCE_HEADER, ABSENCE_HEADER].some((it) => it.test(headerKey(columns[at])))) continue;
    const absent = rows.filter((row) => marksAbsence(columns[at], row[at]));
    throw new DatasetQuestionError({
      text: `In ${path}, "${columns[at]}" is ${absent[0][at]} in ${counted(absent.length, 'row')}. Does that say that the row's label is absent?`,
      choices: [
        { label: 'Yes', detail: 'Leave those rows out', options: { presenceColumn: columns[at] } },
        { label: 'No', detail: 'Every row gives a label', options: { presenceColumn: '' } },
      ],
    });
  }
}

/** Shapes that were not read as boxes: JSON with coordinates, or several groups of numbers. */
const SHAPES_CELL =
  /^\[?\s*\{.*["'](x|points|xmin|bbox)["']\s*:|^\[\s*\[\s*-?\d|^([-\d.]+[ ,]+){3,}[-\d.]+\s*[;|]\s*[-\d.]+[ ,]/s;
const SHAPES_HEADER =
  /^(encodedpixels|rle|rlemask|maskrle|segmentation|polygons?|points|annotations?|predictionstring)$|box/;

/** One column that is not a matter of choice may still hold measurements, captions or shapes. */
function checked({ columns, rows, filled, path }: Columns, label: number): { label: number } {
  const [header, cells] = [columns[label], filled[label]];
  const isFraction = (cell: string): boolean =>
    Number.isFinite(parseNumber(cell)) && !Number.isInteger(parseNumber(cell));
  if (cells.length > Math.min(20, rows.length / 2) && cells.filter(isFraction).length > cells.length / 2) {
    throw unsupportedAnnotations(path, `measurements such as ${cells.find(isFraction)} in "${header}"`);
  }
  if (/^(caption|text|description|prompt|sentence|comment)s?$/.test(headerKey(header))) {
    throw unsupportedAnnotations(path, 'captions', `If they are classes, set labelColumn to "${header}".`);
  }
  const holdsShapes = (cell: string): boolean =>
    SHAPES_CELL.test(cell) || (SHAPES_HEADER.test(headerKey(header)) && /([\d.]+[ ,]+){3}\d/.test(cell));
  if (cells.some(holdsShapes)) throw unsupportedAnnotations(path, 'masks or other shapes in one cell', EXPORT_AGAIN);
  return { label };
}

/** `class_id` beside `class_name` is one labelling twice, and the names are the better half. */
function sameLabelsOnce(labels: number[], { rows, filled }: Columns): number[] {
  const combinations = distinct(rows.map((row) => labels.map((column) => row[column]).join('\n'))).length;
  if (labels.length < 2 || labels.some((column) => filled[column].length < combinations - 1)) return labels;
  if (distinct(labels.map((column) => filled[column].length)).length > 1) return labels;
  const textual = labels.filter((column) => filled[column].some((cell) => Number.isNaN(parseNumber(cell))));
  return textual.length > 1 ? textual : [textual[0] ?? labels[0]];
}
