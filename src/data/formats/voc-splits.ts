import { best, groupBy } from '../collections';
import type { SplitName } from '../dataset';
import { cleanPath, folderOf, isInside, nameOf, partsOf, stemOf } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import { linesOf, readText } from '../sources/text';
import type { ReadContext } from './reader';
import { splitNamed } from './split-names';

/** What the lists nearest to a folder of annotations say. */
export type SplitLists = (folder: string) => {
  /** Takes the path of an XML file. */
  splitOf(path: string): SplitName | undefined;
  /** The lists are VOC's own and name the training images, so a file in none of them is not meant to be used. */
  areComplete: boolean;
  listFiles: string[];
};

interface List {
  file: SourceFile;
  split: SplitName;
  /** The folder whose images it lists. */
  base: string;
  isOfficial: boolean;
}

const IMAGE_SETS = /(^|\/)ImageSets(\/Main)?$/i;
/** Later lists win: `trainval` holds the validation images too, and `val` is often a copy of `train`. */
const ORDER = ['trainval', 'test', 'val', 'train'];

/** Reads the lists in `ImageSets/Main`, or else a `train.txt` and its like in a folder around the annotations. */
export async function readSplitLists({ index, options }: ReadContext): Promise<SplitLists> {
  const priority = ({ file, split }: List): number =>
    ORDER.indexOf(/trainval/i.test(nameOf(file.path)) ? 'trainval' : split);
  const groups: {
    base: string;
    splits: Map<string, SplitName>;
    isOfficial: boolean;
    areComplete: boolean;
    paths: string[];
  }[] = [];
  for (const [base, lists] of groupBy(index.withExtension('txt').flatMap(asList), (list) => list.base)) {
    const splits = new Map<string, SplitName>();
    for (const { file, split } of best(lists, (list) => Number(list.isOfficial)).sort(
      (a, b) => priority(a) - priority(b),
    )) {
      for (const line of linesOf(await readText(file, options.encoding))) {
        // An image's path may be followed by that of its XML file.
        const name = /^(.*?)\.(jpe?g|png|bmp|tiff?|webp|xml)(\s|$)/i.exec(line)?.[1] ?? line;
        for (const key of keysOf(cleanPath(name))) splits.set(key, split);
      }
    }
    const isOfficial = lists.some((list) => list.isOfficial);
    const paths = lists.filter((list) => list.isOfficial === isOfficial).map(({ file }) => file.path);
    groups.push({ base, splits, paths, isOfficial, areComplete: isOfficial && [...splits.values()].includes('train') });
  }
  return (folder) => {
    const hasOwnSplit = index.splitOfAnnotations(`${folder}/`) !== undefined;
    const around = groups.filter(
      ({ base, isOfficial }) => isInside(`${folder}/`, base) && (isOfficial || !hasOwnSplit),
    );
    const [nearest] = best(around, ({ base }) => partsOf(base).length);
    return {
      splitOf: (path) =>
        keysOf(path.replace(/\.xml$/i, ''))
          .map((key) => nearest?.splits.get(key))
          .find(Boolean),
      areComplete: nearest?.areComplete ?? false,
      listFiles: nearest?.paths ?? [],
    };
  };
}

function asList(file: SourceFile): List[] {
  const [folder, stem] = [folderOf(file.path), stemOf(file.path)];
  const isOfficial = IMAGE_SETS.test(folder);
  // CVAT calls the images of no subset `default`. `train_train.txt` lists the images of trains.
  const split = isOfficial && stem === 'default' ? 'train' : splitNamed(stem);
  return split && !stem.includes('_') ? [{ file, split, isOfficial, base: folder.replace(IMAGE_SETS, '') }] : [];
}

/** With its folder first, since each video's frames may count from 0. */
function keysOf(name: string): string[] {
  const parts = partsOf(name.toLowerCase());
  return [parts.slice(-2).join('/'), parts.at(-1) ?? ''];
}
