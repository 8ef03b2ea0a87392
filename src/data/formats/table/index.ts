import { counted } from '../../../common/counted';
import { distinct, groupBy } from '../../collections';
import type { Problem } from '../../dataset';
import type { BoxFormat } from '../../reading/dataset-reading';
import { listOf } from '../../list-of';
import { DatasetQuestionError } from '../../question';
import { parseNumber } from '../../sources/numbers';
import { extensionOf, nameOf, stemOf } from '../../sources/paths';
import type { SourceFile } from '../../sources/source-file';
import { readTextFile } from '../../sources/text';
import { foundFiles, namedFiles, type AnnotationFile } from '../annotation-files';
import { areFractions, boxFormatQuestion, boxFrom } from '../boxes';
import { checkEncoding } from '../encoding';
import { locateImages } from '../locate-images';
import {
  attempt,
  badAnnotations,
  isFailure,
  type AnnotationSet,
  type Entry,
  type Failure,
  type FormatReader,
  type ReadContext,
} from '../reader';
import { boxParser, type BoxColumns } from './box-columns';
import { readGrid, type Grid } from './grid';
import { cleanLabel, labelSplitter } from './label-lists';
import { findLayout, isFlag, isFlagSet, type Layout } from './layout';

interface Table {
  source: AnnotationFile;
  grid: Grid;
  layout: Layout;
}

/** The rows about one image. */
interface AnnotatedImage {
  file: SourceFile;
  split: Entry['split'];
  rows: string[][];
}

const NOT_LABELS = /readme|licen[cs]e|^source|credits|attribution|submission|prediction|requirements|^log\b/i;
/** So many boxes that all have their second corner after the first are not sizes that happen to. */
const BOXES_TO_TELL_CORNERS = 30;

/** CSV, TSV and plain lists: an image's name in each row, with its labels or with one box. */
export const tableReader: FormatReader = {
  name: 'table',
  tasks: ['classification', 'detection'],
  async read(context) {
    const named = namedFiles(context, 'Csv');
    const found = foundFiles(context, 'csv', 'tsv', 'tab', 'txt').filter(
      ({ path }) =>
        context.options.annotationFiles ||
        !(
          NOT_LABELS.test(nameOf(path)) ||
          (extensionOf(path) === 'txt' && context.index.imagesNamed(stemOf(path)).length > 0)
        ),
    );
    const tables: Table[] = [];
    const failures: Failure[] = [];
    for (const source of named.length > 0 ? named : found) {
      context.job.signal?.throwIfAborted();
      const result = await attempt(source, () => readTable(source, context));
      if (isFailure(result)) failures.push(result);
      else tables.push(...result);
    }
    const sets = tables.map((table) =>
      attempt(table.source, () => toSet(withSharedFlags(table, tables), tables, context)),
    );
    return [...(await Promise.all(sets)), ...failures];
  },
};

async function readTable(source: AnnotationFile, { index, options }: ReadContext): Promise<Table[]> {
  const { bytes, text } = await readTextFile(source.file, options.encoding);
  const grid = await readGrid(text, index, options.imageColumn);
  if (grid) checkEncoding(bytes, source.file.path, options.encoding);
  const layout = grid && grid.rows.length > 0 ? findLayout(grid, source.path, options) : undefined;
  if (grid && layout) return [{ source, grid, layout }];
  if (!source.isNamed) return [];
  throw badAnnotations(source.path, 'expected rows that each have the name of an image among the files, and a label');
}

/** A split that has only one of the classes has one column of 0 and 1, which alone would pass for class numbers. */
function withSharedFlags(table: Table, tables: Table[]): Table {
  const { label, ...layout } = table.layout;
  if (label === undefined) return table;
  const isClass = tables.some(({ grid, layout: { flags } }) =>
    flags?.some((at) => grid.columns[at] === table.grid.columns[label]),
  );
  return isClass ? { ...table, layout: { ...layout, flags: [label] } } : table;
}

function toSet(table: Table, tables: Table[], context: ReadContext): AnnotationSet {
  const { source, grid, layout } = table;
  const byName = [...groupBy(grid.rows, (row) => `${layout.splitOf(row)}/${row[grid.imageColumn]}`).values()];
  const references = byName.map(([row]) => ({ name: row[grid.imageColumn], split: layout.splitOf(row) }));
  const { images, problems } = locateImages(context, source, references);
  const pictures = byName.flatMap((rows, at) =>
    images[at] ? [{ file: images[at], split: references[at].split, rows }] : [],
  );
  if (layout.unknownSplits?.length) {
    const message = `Its split column has ${listOf(layout.unknownSplits)}, besides train, val and test. Those rows count as having no split.`;
    problems.push({ kind: 'bad-annotation', file: source.path, message });
  }
  // Files of the same columns are splits of one table, and must be read alike.
  const alike = tables.filter((other) => other.grid.columns.join() === grid.columns.join());
  const common = { path: source.path, split: source.split, problems, isInferred: !grid.hasHeader };
  if (layout.box) {
    const entries = boxEntries(table, pictures, boxFormatOf(table, alike, context), problems);
    return { ...common, task: 'detection', entries, rank: 1 };
  }
  const clear = pictures.filter(({ file, rows }) => {
    const stray = layout.flags?.flatMap((column) => rows.map((row) => row[column] ?? '')).find((cell) => !isFlag(cell));
    const message = `${source.path} has "${stray}" for it where 0 or 1 is expected. It is skipped.`;
    if (stray) problems.push({ kind: 'bad-annotation', file: file.path, message });
    return !stray;
  });
  return { ...common, task: 'classification', ...labelEntries(table, clear, alike, context) };
}

function labelEntries(
  { source, grid, layout }: Table,
  pictures: AnnotatedImage[],
  alike: Table[],
  { options }: ReadContext,
): Pick<AnnotationSet, 'entries' | 'classes' | 'multiLabel'> {
  const { flags, label } = layout;
  if (flags) {
    const entries = pictures.map(({ file, split, rows }) => ({
      file,
      split,
      labels: flags
        .filter((column) => rows.some((row) => isFlagSet(row[column])))
        .map((column) => grid.columns[column]),
    }));
    const classes = flags.map((column) => ({ name: grid.columns[column] }));
    return { entries, classes, multiLabel: entries.some(({ labels }) => labels.length !== 1) };
  }
  const cells = alike.flatMap((table) => table.grid.rows.map((row) => row[label!] ?? ''));
  const labelsIn = labelSplitter(cells, { path: source.path, header: grid.columns[label!] }, options);
  const hasLists = distinct(cells).some((cell) => labelsIn(cell).length > 1);
  const entries = pictures.map(({ file, split, rows }) => ({
    file,
    split,
    labels: distinct(rows.flatMap((row) => labelsIn(row[label!]))),
  }));
  const repeated = entries.filter(({ labels }) => labels.length > 1);
  if (hasLists || options.multiLabel || repeated.length === 0) return { entries };
  if (options.multiLabel === undefined && repeated.length > entries.length / 20) {
    throw new DatasetQuestionError({
      text: `${source.path} gives ${counted(repeated.length, 'image')} several rows with different labels, such as ${listOf(repeated[0].labels)}.`,
      choices: [
        { label: 'An image can have several labels', options: { multiLabel: true } },
        {
          label: 'An image has one label',
          detail: 'These are mistakes, to be listed',
          options: { multiLabel: false },
        },
      ],
    });
  }
  // One entry a row, which the health report shows as an image filed under several classes.
  return {
    entries: entries.flatMap((entry) =>
      entry.labels.length > 1 ? entry.labels.map((name) => ({ ...entry, labels: [name] })) : entry,
    ),
  };
}

const isBox = (numbers: number[]): boolean => numbers.length === 4 && numbers.every(Number.isFinite);

function boxFormatOf({ source, layout }: Table, alike: Table[], { options }: ReadContext): BoxFormat {
  const box = layout.box as BoxColumns;
  const format = options.boxFormat ?? box.format;
  if (format) return format;
  const all = alike.flatMap(({ grid }) => grid.rows.map(boxParser(grid, box))).filter(isBox);
  if (all.length === 0)
    throw badAnnotations(source.path, 'expected one box of four numbers in a row, and no row has that');
  const couldBeCorners = all.filter(([a, b, c, d]) => c >= a && d >= b).length >= all.length * 0.98;
  const couldBeCentres = all.filter(([a, b, c, d]) => a >= c * 0.49 && b >= d * 0.49).length >= all.length * 0.98;
  if (couldBeCorners && all.length >= BOXES_TO_TELL_CORNERS) return 'xyxy';
  if (!couldBeCorners && !couldBeCentres) return 'xywh';
  const formats = [couldBeCorners && 'xyxy', 'xywh', couldBeCentres && 'cxcywh'].filter(Boolean) as BoxFormat[];
  throw boxFormatQuestion(source.path, all[0], formats);
}

function boxEntries(
  { source, grid, layout }: Table,
  pictures: AnnotatedImage[],
  format: BoxFormat,
  problems: Problem[],
): Entry[] {
  const box = layout.box as BoxColumns;
  const numbersIn = boxParser(grid, box);
  const entries = pictures.flatMap(({ file, split, rows }): Entry[] => {
    // A row with no box at all lists an image that shows nothing.
    const given = rows.filter((row) => box.columns.some((column) => !/^(\[\s*\])?$/.test(cleanLabel(row[column]))));
    const boxes = given.flatMap((row) => {
      const numbers = numbersIn(row);
      const label = layout.label === undefined ? 'object' : cleanLabel(row[layout.label]);
      if (label !== '' && isBox(numbers)) return [boxFrom(numbers, format, label)];
      const message = `The row "${row.join(', ')}" of ${source.path} lacks a label or four numbers. It is skipped.`;
      problems.push({ kind: 'bad-annotation', file: file.path, message });
      return [];
    });
    const [width, height] = (box.size ?? []).map((column) => parseNumber(rows[0][column]));
    const declared = width > 0 && height > 0 ? { width, height } : undefined;
    return boxes.length === 0 && given.length > 0 ? [] : [{ file, split, boxes, declared }];
  });
  const relative = areFractions(entries.flatMap(({ boxes }) => boxes!));
  return entries.map((entry) => ({ ...entry, relative }));
}
