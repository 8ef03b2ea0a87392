import { distinct } from '../../collections';
import { mapWithProgress } from '../../map-with-progress';
import { extensionOf, nameOf, stemOf } from '../../sources/paths';
import type { SourceFile } from '../../sources/source-file';
import { readTextFile } from '../../sources/text';
import { foldersOfSidecars, foundFiles, isSidecar, namedFiles, type AnnotationFile } from '../annotation-files';
import { checkEncoding } from '../encoding';
import { mentionsImages } from '../mentions';
import { startOf } from '../peek';
import { attempt, badAnnotations, isFailure, namesIn, needsBoxes, needsLabels } from '../reader';
import type { AnnotationSet, Failure, FormatReader, ReadContext } from '../reader';
import { VIA_MARK } from '../tools/via';
import { unpackBoxes } from './box-cells';
import { namedBoxColumns, unnamedBoxColumns, type BoxColumns } from './box-columns';
import { toSet, type Table } from './entries';
import { readGrid, type Grid } from './grid';
import { askIfBoxes, numberRuns } from './guess-boxes';
import { ColumnQuestionError, columnNamed, findLayout } from './layout';
import { recordsAsCsv, recordsIn } from './records';

type Source = Table['source'] & { isNamed?: boolean };

export const NOT_LABELS = /readme|licen[cs]e|^source|credits|attribution|submission|prediction|requirements|^log\b/i;
const HUB_METADATA = /(^|\/)metadata\.jsonl$/i;
/** A model's results name images too, and so do COCO's captions. */
const NOT_RECORDS = /"(scores?|probability)"\s*:\s*\[?\s*0\.\d|"licenses"\s*:|"images"\s*:[^]*"image_id"/;
const NAMES_AN_IMAGE = /\.(jpe?g|png|bmp|webp|tiff?)\b/i;

const sourceOf = (found: AnnotationFile): Source => ({ ...found, files: [found.file] });

/** CSV, TSV and plain lists: an image's name in each row, with its labels or its boxes. */
export const tableReader: FormatReader = {
  name: 'table',
  title: 'a table',
  tasks: ['classification', 'detection'],
  async read(context) {
    const named = namedFiles(context, 'Csv');
    if (named.length > 0) return readTables(named.map(sourceOf), context);
    const sources: Source[] = [];
    for (const found of foundFiles(context, 'csv', 'tsv', 'tab', 'txt')) {
      const { path, file } = found;
      const isCaption = extensionOf(path) === 'txt' && context.index.imagesNamed(stemOf(path)).length > 0;
      const isWanted = context.options.annotationFiles || !(NOT_LABELS.test(nameOf(path)) || isCaption);
      if (isWanted && !VIA_MARK.test(await startOf(file))) sources.push(sourceOf(found));
    }
    return readTables([...sources, ...(await foldersOfSidecars(context, ['csv', 'tsv'], NAMES_AN_IMAGE))], context);
  },
};

/** JSON and JSON Lines with a record for each image or box, such as the Hugging Face hub's `metadata.jsonl`. */
export const recordsReader: FormatReader = {
  ...tableReader,
  async read(context) {
    const sources: Source[] = [];
    for (const found of foundFiles(context, 'jsonl', 'ndjson', 'json')) {
      const { path, file } = found;
      if (NOT_LABELS.test(nameOf(path)) || isSidecar(context.index, file)) continue;
      const start = await startOf(file);
      if (HUB_METADATA.test(path) || (!NOT_RECORDS.test(start) && mentionsImages(start, context.index)))
        sources.push(sourceOf(found));
    }
    const results = await readTables(sources, context);
    return results.filter((result) => HUB_METADATA.test(result.path) || isLabelling(result, context));
  },
};

/** Other JSON lies beside datasets, with checksums or counts for each image, and need not even be valid. */
function isLabelling(result: AnnotationSet | Failure, { masks, options }: ReadContext): boolean {
  if (isFailure(result)) {
    const { error } = result;
    if (error instanceof ColumnQuestionError) return error.classLike.length > 0 && masks.size === 0;
    return error.code === 'dataset-ambiguous';
  }
  const { task, entries } = result;
  const classes = distinct(entries.flatMap(namesIn));
  return needsBoxes(task) || options.labelColumn !== undefined || classes.length < Math.max(4, entries.length);
}

async function readTables(sources: Source[], context: ReadContext): Promise<(AnnotationSet | Failure)[]> {
  const tables: Table[] = [];
  const failures: Failure[] = [];
  for (const source of sources) {
    context.job.signal?.throwIfAborted();
    const result = await attempt(source, () => readTable(source, context));
    if (isFailure(result)) failures.push(result);
    else tables.push(...result);
  }
  const sets = tables.map((table) =>
    attempt(table.source, () => toSet(withSharedFlags(table, tables), tables, context)),
  );
  return [...(await Promise.all(sets)), ...failures];
}

/** The cells of one table, which may be spread over several files. Undefined if it is not about images. */
export async function gridOf(files: SourceFile[], { index, options, job }: ReadContext): Promise<Grid | undefined> {
  const read = await mapWithProgress(files, 'Reading annotations', files.length > 1 ? job : {}, (file) =>
    readTextFile(file, options.encoding),
  );
  const [{ path }] = files;
  const whole = read.map(({ text }) => text).join('\n');
  const text = /json/.test(extensionOf(path)) ? await recordsAsCsv(recordsIn(whole, path)) : whole;
  const grid = await readGrid(text, index, options);
  if (grid) read.forEach(({ bytes }, at) => checkEncoding(bytes, files[at].path, options.encoding));
  return grid?.rows.length ? grid : undefined;
}

async function readTable(source: Source, context: ReadContext): Promise<Table[]> {
  const { options } = context;
  const given = await gridOf(source.files, context);
  if (given && options.imageColumn !== undefined) columnNamed(given, source.path, options.imageColumn, 'imageColumn');
  const { grid, box } = given ? await findBoxes(given, source.path, context) : {};
  const layout = grid && findLayout(grid, box, source.path, options);
  if (grid && layout) return [{ source, grid, layout }];
  if (!source.isNamed) return [];
  throw badAnnotations(source.path, 'expected rows that each have the name of an image among the files, and a label');
}

async function findBoxes(grid: Grid, path: string, context: ReadContext): Promise<{ grid: Grid; box?: BoxColumns }> {
  const { task, labelColumn, labelColumns, bboxColumns } = context.options;
  if (labelColumns || (needsLabels(task) && labelColumn)) return { grid };
  const given = bboxColumns?.map((name) => columnNamed(grid, path, name, 'bboxColumns'));
  const named = given ? { columns: given, format: 'xyxy' as const } : namedBoxColumns(grid);
  if (named) return { grid, box: named };

  const unpacked = unpackBoxes(grid, context.options);
  // The hub's guide to image datasets writes boxes as COCO does.
  if (unpacked && HUB_METADATA.test(path)) unpacked.box.format ??= 'xywh';
  if (unpacked && (!unpacked.box.isGuess || needsBoxes(task) || grid.columns.length === 2)) return unpacked;
  if (!unpacked && !grid.hasHeader) return { grid, box: unnamedBoxColumns(grid) };
  const guesses = unpacked ? [unpacked.box] : numberRuns(grid);
  if (needsBoxes(task) && guesses.length === 1) return { grid, box: guesses[0] };
  if (!needsLabels(task) && labelColumn === undefined) await askIfBoxes(unpacked?.grid ?? grid, guesses, path, context);
  return { grid };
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
