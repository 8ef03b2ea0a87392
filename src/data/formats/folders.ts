import { distinct, groupBy } from '../collections';
import type { SplitName } from '../dataset';
import type { DatasetOptions } from '../dataset-options';
import { listOf } from '../list-of';
import { DatasetQuestionError } from '../question';
import { commonFolder, compareText, folderOf, partsOf, relativeTo, stemOf } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import { attempt, type AnnotationSet, type FormatReader } from './reader';
import { splitMentionedIn, splitNamed } from './split-names';

/** A folder that holds images, with the parts of its path that are not yet explained. */
interface Folder {
  parts: string[];
  images: SourceFile[];
  split?: SplitName;
}

const imageCount = (folders: Folder[]): number => folders.reduce((sum, folder) => sum + folder.images.length, 0);

/** One folder per class, inside or around optional split folders. */
export const foldersReader: FormatReader = {
  name: 'folders',
  title: "the folders' names",
  tasks: ['classification'],
  async read({ index, options }) {
    const root = commonFolder(index.images.map((image) => image.path));
    const path = root || '.';
    const all = [...groupBy(index.images, (image) => folderOf(image.path))].map(([folder, images]) => ({
      parts: partsOf(relativeTo(root, folder)),
      images,
    }));
    const found = withoutUnsorted(withoutWrappers(takeSplits(all)), 'test');
    const folders = withoutWrappersBeside(
      options.keepAllImages ? found : withoutUnsorted(withoutSampleSuffix(found), 'val'),
    );
    const result = await attempt({ path }, (): AnnotationSet => {
      const classOf = classRule(folders, options);
      const names = distinct(folders.map(classOf)).sort(compareText);
      const entries = folders.flatMap((folder) =>
        folder.images.map((file) => ({ file, split: folder.split ?? 'train', labels: [classOf(folder)] })),
      );
      return {
        path,
        files: [],
        task: 'classification',
        classes: names.map((name) => ({ name })),
        entries,
        problems: [],
      };
    });
    return 'entries' in result && result.classes!.length < 2 ? [] : [result];
  },
};

/** Finds the level at which folders name splits, and takes it out. What lies beside the splits is left out. */
function takeSplits(folders: Folder[]): Folder[] {
  if (isSplitLast(folders)) {
    return folders.map(({ parts, images }) => ({
      parts: parts.slice(0, -1),
      images,
      split: splitNamed(parts.at(-1)!),
    }));
  }
  const depth = folders.reduce((deepest, folder) => Math.max(deepest, folder.parts.length), 0);
  for (let level = 0; level < depth; level++) {
    const names = distinct(folders.flatMap(({ parts }) => parts[level] ?? []));
    const holdsFolders = (name: string): boolean =>
      folders.some(({ parts }) => parts[level] === name && parts.length > level + 1);
    const splitOf = new Map(
      names.map((name) => [
        name,
        splitNamed(name) ?? (splitMentionedIn(name) && holdsFolders(name) ? splitMentionedIn(name) : undefined),
      ]),
    );
    const inside = folders.filter(({ parts }) => splitOf.get(parts[level]));
    const splits = distinct(inside.map(({ parts }) => splitOf.get(parts[level])));
    const nested = inside.filter(({ parts }) => parts.length > level + 1);
    // A class may be called "train" or "test", so a name alone is not enough.
    const isSplitLevel =
      imageCount(nested) > imageCount(folders) / 2 ||
      (splits.length > 1 && level === 0 && nested.length > 1) ||
      (splits.length > 1 && names.every((name) => splitOf.get(name)) && imageCount(inside) > imageCount(folders) / 2);
    if (!isSplitLevel) continue;
    const taken = inside.map(({ parts, images }) => ({
      parts: parts.slice(level + 1),
      images,
      split: splitOf.get(parts[level]),
    }));
    // Another drop of the same classes, without splits, adds to the training images.
    const [classes, tops] = [
      new Set(taken.map(({ parts }) => parts.at(-1))),
      new Set(inside.map(({ parts }) => parts[0])),
    ];
    const others = folders.filter(({ parts }) => level > 0 && !tops.has(parts[0]) && parts.length > 0);
    const alike = new Set(others.filter(({ parts }) => classes.has(parts.at(-1))).map(({ parts }) => parts[0]));
    const added = others.filter(({ parts }) => alike.has(parts[0]) && (parts.length > 1 || classes.has(parts[0])));
    return [...taken, ...added.map(({ parts, images }) => ({ parts: parts.slice(-1), images }))];
  }
  return folders;
}

/** `cat/train`, `cat/val`, `dog/train`. */
function isSplitLast(folders: Folder[]): boolean {
  return (
    folders.every(({ parts }) => parts.length > 1 && splitNamed(parts.at(-1)!)) &&
    !folders.every(({ parts }) => splitNamed(parts[0]))
  );
}

/** Takes out folders that wrap all of a split, as in `train/train/cat`. A split of one class keeps its name. */
function withoutWrappers(folders: Folder[]): Folder[] {
  const classes = new Set<string>();
  const bySplit = [...groupBy(folders, (folder) => folder.split ?? 'train')];
  return bySplit
    .sort(([a], [b]) => Number(b === 'train') - Number(a === 'train'))
    .flatMap(([, split]) => {
      // A stray image beside the wrapper, such as a cover, does not make the wrapper a class.
      let inner = split.filter(({ parts }) => parts.length > 0);
      while (inner.length > 0 && !classes.has(inner[0].parts[0])) {
        const deeper = inner.filter(({ parts }) => parts.length > 1);
        if (imageCount(deeper) <= imageCount(inner) / 2 || inner.some(({ parts }) => parts[0] !== inner[0].parts[0]))
          break;
        inner = deeper.map((folder) => ({ ...folder, parts: folder.parts.slice(1) }));
      }
      for (const { parts } of inner) classes.add(parts[0]);
      return inner;
    });
}

/** Opens a folder that has no images of its own, and holds classes that also lie beside it: `cat` and `pets/cat`. */
function withoutWrappersBeside(folders: Folder[]): Folder[] {
  const direct = new Set(folders.filter(({ parts }) => parts.length === 1).map(({ parts }) => parts[0]));
  const wrappers = new Set(
    folders.filter(({ parts }) => !direct.has(parts[0]) && direct.has(parts[1])).map(({ parts }) => parts[0]),
  );
  return folders.map((folder) =>
    wrappers.has(folder.parts[0]) ? { ...folder, parts: folder.parts.slice(1) } : folder,
  );
}

/** Teachable Machine downloads a class as `cat-samples.zip`, with images that it numbers. */
function withoutSampleSuffix(folders: Folder[]): Folder[] {
  const suffix = /(?<=.)-samples(?: ?\(\d+\)|[ -]\d+)?$/;
  const areAll = folders.every(({ parts }) => suffix.test(parts.at(-1)!));
  return folders.map((folder) =>
    areAll || folder.images.every(({ path }) => /^\d+$/.test(stemOf(path)))
      ? { ...folder, parts: folder.parts.map((part) => part.replace(suffix, '')) }
      : folder,
  );
}

/** Loaders that want class folders make people put a split's unsorted images in one, such as `val/all`. */
function withoutUnsorted(folders: Folder[], heldOut: SplitName): Folder[] {
  const training = folders.filter(({ split }) => (split ?? 'train') === 'train');
  const trained = new Set(training.flatMap(({ parts }) => parts.map((part) => part.toLowerCase())));
  // `val/images` is no class, although `train/cat/images` has that name in it.
  const isClass = (name: string): boolean =>
    training.some(({ parts }) => parts[0].toLowerCase() === name.toLowerCase()) ||
    (trained.has(name.toLowerCase()) && !GATHERING.test(name.toLowerCase()));
  const names = distinct(folders.filter(({ split }) => split === heldOut).map(({ parts }) => parts[0]));
  // Among numbered classes, another number is a class that training lacks.
  const isNumber = (name: string): boolean => /^\d+$/.test(name);
  const isUnsorted =
    training.length > 1 &&
    (names.length === 1 || areCollections(names)) &&
    !names.some(isClass) &&
    !(heldOut === 'val' && names.every(isNumber) && [...trained].some(isNumber));
  return isUnsorted ? folders.filter(({ split }) => split !== heldOut) : folders;
}

/** Whether names differ only in their numbers, as `batch1` and `batch2` or two dates do. */
export function areNumbered(names: readonly string[]): boolean {
  return distinct(names.map((name) => name.replace(/[\d\s()_-]+/g, ''))).length === 1;
}

/** Words that say how images were gathered, not what they show. */
const GATHERING =
  /^(batch|part|set|shard|session|data|dataset|images?|imgs|photos|pics|folder|drop|uploads?|downloads?|archive|copy|more|extra|additional|\d{4})$/;

/** Whether folders are parts of one collection: `batch1` and `batch2`, `pets` and `more pets`, `pets` and `pets (2)`. */
function areCollections(names: string[]): boolean {
  // `day1` is a batch, but `day` may be a class.
  const words = names.map(
    (name) =>
      name
        .toLowerCase()
        .replace(/^day(?=[\W_]?\d)|\(\d+\)$/, ' copy ')
        .match(/\p{L}+|\d{4}/gu) ?? [],
  );
  const subjects = words.map((all) => {
    const subject = all.filter((word) => !GATHERING.test(word));
    // The letter in `part_a` only counts the parts.
    return subject.length < all.length && subject.join('').length === 1 ? '' : subject.join(' ');
  });
  return words.flat().some((word) => GATHERING.test(word)) && distinct(subjects.filter(Boolean)).length <= 1;
}

/** The outer folder is the class, as in torchvision, unless the same inner names recur under several outer ones. */
function classRule(folders: Folder[], { classLevel }: DatasetOptions): (folder: Folder) => string {
  const outer = ({ parts }: Folder): string => parts[0];
  const inner = ({ parts }: Folder): string => parts.at(-1)!;
  if (classLevel) return classLevel === 'outer' ? outer : inner;
  if (folders.some(({ parts }) => parts.length < 2)) return outer;
  const [outerNames, innerNames] = [distinct(folders.map(outer)), distinct(folders.map(inner))];
  const recurring = [...groupBy(folders, inner).values()].filter((group) => distinct(group.map(outer)).length > 1);
  if (recurring.length === 0 || innerNames.length < 2) return outer;
  if (areCollections(outerNames) !== areCollections(innerNames)) return areCollections(outerNames) ? inner : outer;
  // A `misc` in each class is no second drop.
  if (recurring.length === 1 && innerNames.length > 2) return outer;
  throw new DatasetQuestionError({
    text: `The folders ${listOf(outerNames)} hold folders of the same names. Which are the classes?`,
    choices: [
      { label: listOf(innerNames), detail: 'Merge the folders of the same name', options: { classLevel: 'inner' } },
      { label: listOf(outerNames), detail: 'Each outer folder is one class', options: { classLevel: 'outer' } },
    ],
  });
}
