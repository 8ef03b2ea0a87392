import { counted } from '../../../common/counted';
import { distinct, groupBy } from '../../collections';
import type { Problem } from '../../dataset';
import type { DatasetOptions } from '../../dataset-options';
import { listOf } from '../../list-of';
import { DatasetQuestionError } from '../../question';
import { parseNumber } from '../../sources/numbers';
import type { SourceFile } from '../../sources/source-file';
import type { AnnotationFile } from '../annotation-files';
import { isBox, writtenBox } from '../boxes';
import { locateImages } from '../locate-images';
import { badAnnotations, UNNAMED_OBJECT, type AnnotationSet, type Entry, type ReadContext } from '../reader';
import { boxParser, sizeColumns, type BoxColumns } from './box-columns';
import type { Grid } from './grid';
import { isFlag, isFlagSet } from './headers';
import { cleanLabel, exactLabels, labelSplitter } from './label-lists';
import { marksAbsence, type Layout } from './layout';

export interface Table {
  source: Pick<AnnotationFile, 'path' | 'split'> & { folder?: string; files: SourceFile[] };
  grid: Grid;
  layout: Layout;
}

/** The rows about one image. */
interface ImageRows {
  file: SourceFile;
  split: Entry['split'];
  rows: string[][];
}

/** `tables` are all those of the source. */
export function toSet(table: Table, tables: Table[], context: ReadContext): AnnotationSet {
  const { source, grid, layout } = table;
  const { splits, presence, box } = layout;
  const byName = [...groupBy(grid.rows, (row) => `${splits.splitOf(row)}/${row[grid.imageColumn]}`).values()];
  const references = byName.map(([row]) => ({ name: row[grid.imageColumn], split: splits.splitOf(row) }));
  const located = locateImages(context, source, references);
  const { problems } = located;
  const isPresent = (row: string[]): boolean =>
    presence === undefined || !marksAbsence(grid.columns[presence], row[presence]);
  const images = byName.flatMap((rows, at) => {
    const file = located.images[at];
    return file ? [{ file, split: references[at].split, rows: rows.filter(isPresent) }] : [];
  });
  if (splits.unknown.length > 0) {
    const message = `Its split column has ${listOf(splits.unknown)}, besides train, val and test. Those rows count as having no split.`;
    problems.push({ kind: 'bad-annotation', file: source.path, message });
  }
  const common = { path: source.path, split: source.split, problems, isInferred: !grid.hasHeader, ...account(table) };
  // One that states the order of its numbers goes before one that does not.
  if (box) {
    const entries = boxEntries(table, box, images, problems);
    return { ...common, task: 'detection', entries, boxFormat: box.format, rank: box.format ? 1 : 0.75 };
  }
  const clear = images.filter(({ file, rows }) => {
    const stray = layout.flags?.flatMap((column) => rows.map((row) => row[column] ?? '')).find((cell) => !isFlag(cell));
    const message = `${source.path} has "${stray}" for it where 0 or 1 is expected. It is skipped.`;
    if (stray) problems.push({ kind: 'bad-annotation', file: file.path, message });
    return !stray;
  });
  // Files of the same columns are splits of one table, and must be read alike.
  const alike = tables.filter((other) => other.grid.columns.join() === grid.columns.join());
  return { ...common, task: 'classification', ...labelEntries(table, clear, alike, context.options) };
}

/** Which columns explain what. */
function account({ source, grid, layout }: Table): Partial<AnnotationSet> {
  const { label, flags, box, presence, splits, open } = layout;
  const named = (columns: number[]): string =>
    `the column${columns.length > 1 ? 's' : ''} ${listOf(
      columns.map((at) => `"${grid.columns[at]}"`),
      4,
    )}`;
  const labelling = flags ?? (label === undefined ? [] : [label]);
  const boxes = box && (box.packedIn === undefined ? named(box.columns) : `the lists in one cell of "${box.packedIn}"`);
  const spare = open.map(({ at }) => at).filter((at) => !labelling.includes(at) && at !== presence);
  const choices = open.filter(({ at }) => !flags?.includes(at));
  return {
    files: source.files.map(({ path }) => path),
    origin: box && label === box.label ? boxes : named(labelling),
    boxOrigin: boxes,
    splitOrigin: splits.columns.length > 0 ? `${named(splits.columns)} in ${source.path}` : undefined,
    unused:
      spare.length > 0
        ? [{ what: `T${named(spare).slice(1)} in ${source.path}`, why: 'Not labels, boxes or splits' }]
        : [],
    columns: {
      current: label === undefined ? (flags ? undefined : '') : grid.columns[label],
      all: choices.map(({ at, isClassLike }) => ({ name: grid.columns[at], isClassLike })),
    },
  };
}

function labelEntries(
  { source, grid, layout }: Table,
  images: ImageRows[],
  alike: Table[],
  options: DatasetOptions,
): Pick<AnnotationSet, 'entries' | 'classes' | 'multiLabel'> {
  const { flags, label } = layout;
  if (flags) {
    const entries = images.map(({ file, split, rows }) => ({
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
  const entries = images.map(({ file, split, rows }) => ({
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
        { label: 'An image has one label', detail: 'These are mistakes, to be listed', options: { multiLabel: false } },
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

function boxLabel(cell?: string): string {
  const exact = exactLabels(cell);
  return exact?.length === 1 ? exact[0] : cleanLabel(cell);
}

function boxEntries(
  { source, grid, layout }: Table,
  box: BoxColumns,
  images: ImageRows[],
  problems: Problem[],
): Entry[] {
  const numbersIn = boxParser(grid, box);
  if (!box.format && !grid.rows.some((row) => isBox(numbersIn(row))))
    throw badAnnotations(source.path, 'expected one box of four numbers in a row, and no row has that');
  const size = sizeColumns(grid, box);
  return images.flatMap(({ file, split, rows }): Entry[] => {
    // A row with no box at all lists an image that shows nothing.
    const given = rows.filter((row) => box.columns.some((column) => cleanLabel(row[column]) !== ''));
    const boxes = given.flatMap((row) => {
      const numbers = numbersIn(row);
      const label = layout.label === undefined ? UNNAMED_OBJECT : boxLabel(row[layout.label]);
      if (label !== '' && isBox(numbers)) return [writtenBox(numbers, box.format, label)];
      const message = `The row "${row.filter(Boolean).join(', ')}" of ${source.path} lacks a label or four numbers. It is skipped.`;
      problems.push({ kind: 'bad-annotation', file: file.path, message });
      return [];
    });
    const [width, height] = size.map((column) => parseNumber(rows[0]?.[column]));
    const declared = width > 0 && height > 0 ? { width, height } : undefined;
    return boxes.length === 0 && given.length > 0 ? [] : [{ file, split, boxes, declared }];
  });
}
