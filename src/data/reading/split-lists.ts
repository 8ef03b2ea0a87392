// Many datasets keep their official splits apart from their labels: in lists of names, or in a table of their own.
import { best, distinct, groupBy } from '../collections';
import type { SplitName } from '../dataset';
import { isSidecar } from '../formats/annotation-files';
import { candidatesFor, locateImages, type Reference } from '../formats/locate-images';
import { startOf } from '../formats/peek';
import { attempt, isFailure, type ReadContext } from '../formats/reader';
import { splitMentionedIn } from '../formats/split-names';
import { gridOf, NOT_LABELS } from '../formats/table';
import { findSplitColumns } from '../formats/table/split-columns';
import { extensionOf, folderOf, nameOf, stemOf } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import { linesOf, readText } from '../sources/text';

/** The files of one way to split the images, such as `train.txt` and `test.txt`, or one fold of several. */
export interface SplitSource {
  paths: string[];
  splits: Map<SourceFile, SplitName>;
}

interface List {
  path: string;
  /** Absent for a table that has several. */
  split?: SplitName;
  images: [SourceFile, SplitName][];
}

const EXTENSIONS = ['txt', 'csv', 'tsv', 'json', 'jsonl', 'lst', 'list', 'ids', ''];
const [MOST_BYTES, MOST_TABLES] = [2 ** 26, 20];
/** Later lists win: `trainval` holds the validation images too, and a test image is never trained on. */
const ORDER: (SplitName | undefined)[] = [undefined, 'train', 'val', 'test'];

/** The image that each line names, or each text in JSON. */
async function namesInList(file: SourceFile, { index, options }: ReadContext): Promise<string[]> {
  const text = await readText(file, options.encoding);
  const isImage = (name: string): boolean => candidatesFor(index, name).images.length > 0;
  if (/^\s*[[{]/.test(text) && text.includes('"'))
    return (text.match(/"[^"\n]*"/g) ?? []).map((it) => it.slice(1, -1).replaceAll('\\/', '/')).filter(isImage);
  const lines = linesOf(text.replace(/^\s*\[|\]\s*$/g, ''));
  return (lines.length === 1 ? lines[0].split(/\s*[,;]\s*/) : lines).flatMap((line) => {
    const cells = [line, ...line.split(/\s*[\t,;]\s*/), ...line.split(/\s+/)].map((it) =>
      it.replace(/^["']|["']$/g, ''),
    );
    // A class number could pass for an image's name.
    return cells.find((cell) => /\D/.test(cell) && isImage(cell)) ?? cells.find(isImage) ?? [];
  });
}

/** CUB numbers its images in `images.txt`, and says in another file which numbers are for training. */
async function referencesById(file: SourceFile, { index, options }: ReadContext): Promise<Reference[]> {
  const numbered = index.others.find(
    ({ path }) => nameOf(path) === 'images.txt' && folderOf(path) === folderOf(file.path),
  );
  if (!numbered || !/train_test_split/i.test(nameOf(file.path))) return [];
  const [names, flags] = await Promise.all(
    [numbered, file].map(async (it) =>
      linesOf(await readText(it, options.encoding)).map((line) => line.split(/\s+(.*)/)),
    ),
  );
  const nameById = new Map(names.map(([id, name]) => [id, name]));
  return flags.flatMap(([id, flag]): Reference[] =>
    nameById.get(id) && /^[01]$/.test(flag)
      ? [{ name: nameById.get(id)!, split: flag === '1' ? 'train' : 'test' }]
      : [],
  );
}

async function readList(file: SourceFile, named: SplitName | undefined, context: ReadContext): Promise<List> {
  const { path } = file;
  let references = await referencesById(file, context);
  const grid = references.length > 0 ? undefined : await gridOf([file], context);
  const columns = grid && findSplitColumns(grid, path);
  if (grid && columns?.columns.length)
    references = grid.rows.map((row) => ({ name: row[grid.imageColumn], split: columns.splitOf(row) }));
  const split = references.length > 0 ? undefined : named;
  if (split) references = (await namesInList(file, context)).map((name) => ({ name, split }));
  const { images } = locateImages(context, { path, split }, references);
  const pairs = references.flatMap(({ split: own }, at): List['images'] =>
    own && images[at] ? [[images[at], own]] : [],
  );
  return { path, split, images: pairs };
}

function sourceOf(lists: List[]): SplitSource {
  const ordered = lists.toSorted((a, b) => ORDER.indexOf(a.split) - ORDER.indexOf(b.split));
  const trained = new Set(
    lists.flatMap(({ split, images }) => (split === 'train' ? images.map(([file]) => file) : [])),
  );
  // Small projects give the training list for validation too.
  const isCopy = ({ split, images }: List): boolean =>
    split !== 'train' && images.length >= trained.size && images.every(([file]) => trained.has(file));
  const kept = ordered.filter((list) => !isCopy(list));
  return { paths: kept.map(({ path }) => path), splits: new Map(kept.flatMap(({ images }) => images)) };
}

/** The ways to split that lie among the files, the fullest first. `isFree` leaves out files that are something else. */
export async function findSplitSources(
  context: ReadContext,
  isFree: (path: string) => boolean,
): Promise<SplitSource[]> {
  const { index } = context;
  const files = index
    .withExtension(...EXTENSIONS)
    .filter((file) => isFree(file.path) && file.size < MOST_BYTES && !NOT_LABELS.test(nameOf(file.path)))
    .filter((file) => !isSidecar(index, file));
  const lists: List[] = [];
  let tables = 0;
  for (const [, siblings] of groupBy(files, ({ path }) => folderOf(path))) {
    for (const file of siblings) {
      const { path } = file;
      const byName = splitMentionedIn(nameOf(path).replace(/list|ids|files|names/gi, ' '));
      const split =
        byName ?? (siblings.length === 1 && /split|list|sets/i.test(path) ? index.splitOfAnnotations(path) : undefined);
      if (!split && ++tables > MOST_TABLES) continue;
      // COCO's files and VOC's lists for single classes are named after splits too.
      if (/"(licenses|annotations)"\s*:/.test(await startOf(file)) || /ImageSets\/Main\/.*_/i.test(path)) continue;
      const list = await attempt(file, () => readList(file, split, context));
      if (!isFailure(list) && list.images.length > 0) lists.push(list);
    }
  }
  const familyOf = ({ path, split }: List): string =>
    split ? [folderOf(path), stemOf(path).replace(/\D/g, ''), extensionOf(path)].join('|') : path;
  const families = [...groupBy(lists, familyOf).values()];
  const splitsIn = (family: List[]): number =>
    distinct(family.flatMap(({ images }) => images.map(([, split]) => split))).length;
  // Lists of different years or folders belong together if no split has two.
  const areOne = lists.every(({ split }) => split) && distinct(lists.map(({ split }) => split)).length === lists.length;
  const [fullest] = best(families, splitsIn);
  const ordered =
    areOne && lists.length > 0 ? [lists] : families.toSorted((a, b) => Number(b === fullest) - Number(a === fullest));
  return ordered.map(sourceOf).filter(({ splits }) => [...splits.values()].some((split) => split !== 'train'));
}
