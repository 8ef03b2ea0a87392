import { distinct, mostCommon } from '../../collections';
import type { SplitName } from '../../dataset';
import { nameOf } from '../../sources/paths';
import { headerKey } from '../box-names';
import { splitMentionedIn, splitNamed } from '../split-names';
import type { Grid } from './grid';
import { isFlag, isFlagSet, LABEL_HEADER } from './headers';

/** The columns of a table that assign splits. */
export interface SplitColumns {
  columns: number[];
  splitOf(row: string[]): SplitName | undefined;
  /** Cells that name no split. */
  unknown: string[];
}

const SPLIT_HEADER = /^(split|set|subset|dataset|partition|usage|phase|stage|mode|type|fold)$/;
const CLEAR_HEADER = /^(data|eval|official)?(split|partition)(id|name)?$|^traintest(split)?$/;
const CLEAR_FILE_NAME = /partition|train\W?_?(val\W?_?)?test|^splits?\./i;
const FLAG_HEADER =
  /^(is|in|for|use|usedfor|usefor)?(train|training|val|valid|validation|eval|test|testing|holdout|heldout)(set|img|image|data|sample|split|flag|only)?$/;
const SHORT_NAMES: Record<string, SplitName> = {
  tr: 'train',
  trn: 'train',
  va: 'val',
  dev: 'val',
  te: 'test',
  tst: 'test',
};

export function findSplitColumns(grid: Grid, path: string): SplitColumns {
  const filled = grid.columns.map((_, column) => distinct(grid.rows.map((row) => row[column] ?? '')).filter(Boolean));
  const none = { columns: [], splitOf: () => undefined, unknown: [] };
  return ofFlags(grid, filled) ?? ofNames(grid, filled) ?? ofNumbers(grid, filled, path) ?? none;
}

/** `is_valid` as fastai has it, `is_training_img`, or a column for each split. */
function ofFlags({ columns }: Grid, filled: string[][]): SplitColumns | undefined {
  const keys = columns.map(headerKey);
  const holdsFlags = (at: number): boolean => filled[at].length > 0 && filled[at].every(isFlag);
  // Among columns of 0 and 1 for each class, a bare `train` is the vehicle.
  const hasClassFlags =
    !keys.some((key) => LABEL_HEADER.test(key)) && keys.some((key, at) => !FLAG_HEADER.test(key) && holdsFlags(at));
  const flags = keys.flatMap((key, at) => {
    const [, before, word, after] = FLAG_HEADER.exec(key) ?? [];
    // A bare `valid` says that a row is sound.
    const isBare = !before && !after;
    if (!word || !holdsFlags(at) || (isBare && (hasClassFlags || word === 'valid'))) return [];
    return [{ at, split: splitNamed(word) ?? 'test' }];
  });
  if (flags.length === 0) return undefined;
  const has = (split: SplitName): boolean => flags.some((flag) => flag.split === split);
  const rest = !has('train') ? 'train' : has('test') && !has('val') ? 'val' : 'test';
  const ordered = flags.toSorted((a, b) => Number(a.split === 'train') - Number(b.split === 'train'));
  return {
    columns: flags.map(({ at }) => at),
    splitOf: (row) => ordered.find(({ at }) => isFlagSet(row[at]))?.split ?? rest,
    unknown: [],
  };
}

function ofNames({ columns, hasHeader, imageColumn }: Grid, filled: string[][]): SplitColumns | undefined {
  const short = (cell: string): SplitName | undefined =>
    Object.hasOwn(SHORT_NAMES, cell.toLowerCase()) ? SHORT_NAMES[cell.toLowerCase()] : undefined;
  const column = columns.map(headerKey).findIndex((key, at) => {
    if (at === imageColumn || filled[at].length === 0 || filled[at].length > 100) return false;
    const named = filled[at].map((cell) => splitNamed(cell) ?? short(cell));
    const hasSeveral = distinct(named.filter(Boolean)).length > 1;
    if (!SPLIT_HEADER.test(key) && (hasHeader || columns.length < 3)) return hasSeveral && named.every(Boolean);
    // A column of vehicle types has a "train" too, so beside unknown words it takes a clear header or a second split.
    return hasSeveral || named.every(Boolean) || (key === 'split' && named.includes('train'));
  });
  if (column < 0) return undefined;
  const splits = new Map(filled[column].map((cell) => [cell, splitMentionedIn(cell) ?? short(cell)]));
  const unknown = filled[column].filter((cell) => !splits.get(cell));
  return { columns: [column], splitOf: (row) => splits.get(row[column]), unknown };
}

/** Three numbers are train, val and test, as in CelebA. Of two, the commoner is train and the other test. */
function ofNumbers({ columns, rows, imageColumn }: Grid, filled: string[][], path: string): SplitColumns | undefined {
  const isAlone = columns.length === 2 && CLEAR_FILE_NAME.test(nameOf(path)) && !/label|class/i.test(nameOf(path));
  const column = columns.map(headerKey).findIndex((key, at) => {
    const isClear = CLEAR_HEADER.test(key) || (isAlone && !LABEL_HEADER.test(key));
    const count = filled[at].length;
    return at !== imageColumn && isClear && count > 1 && count < 4 && filled[at].every((cell) => /^[0-3]$/.test(cell));
  });
  if (column < 0) return undefined;
  const numbers = filled[column].toSorted();
  const commoner = mostCommon(rows.map((row) => row[column]));
  const splits = new Map(
    numbers.map((cell, at): [string, SplitName] => [
      cell,
      numbers.length === 3 ? (['train', 'val', 'test'] as const)[at] : cell === commoner ? 'train' : 'test',
    ]),
  );
  return { columns: [column], splitOf: (row) => splits.get(row[column]), unknown: [] };
}
