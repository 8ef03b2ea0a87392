import { distinct, groupBy, listOf } from '../collections';
import type { SplitName } from '../dataset';
import type { DatasetOptions } from '../dataset-options';
import { DatasetQuestionError } from '../question';
import { commonFolder, compareText, folderOf, partsOf, relativeTo } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import { attempt, type AnnotationSet, type FormatReader } from './reader';
import { splitMentionedIn, splitNamed } from './split-names';

/** A folder that holds pictures, with the parts of its path that are not yet explained. */
interface Folder {
  parts: string[];
  images: SourceFile[];
  split?: SplitName;
}

const imageCount = (folders: Folder[]): number => folders.reduce((sum, folder) => sum + folder.images.length, 0);

/** One folder per class, inside or around optional split folders. */
export const foldersReader: FormatReader = {
  name: 'folders',
  tasks: ['classification'],
  async read({ index, options }) {
    const root = commonFolder(index.images.map((image) => image.path));
    const path = root || '.';
    const all = [...groupBy(index.images, (image) => folderOf(image.path))].map(([folder, images]) => ({
      parts: partsOf(relativeTo(root, folder)),
      images,
    }));
    const folders = withoutWrappers(takeSplits(all)).filter((folder) => folder.parts.length > 0);
    const result = await attempt({ path }, (): AnnotationSet => {
      const classOf = classRule(folders, options);
      const names = distinct(folders.map(classOf)).sort(compareText);
      const entries = folders.flatMap((folder) =>
        folder.images.map((file) => ({ file, split: folder.split ?? 'train', labels: [classOf(folder)] })),
      );
      return { path, task: 'classification', classes: names.map((name) => ({ name })), entries, problems: [] };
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
    // Another drop of the same classes, without splits, adds to the training pictures.
    const [classes, tops] = [
      new Set(taken.map(({ parts }) => parts.at(-1))),
      new Set(inside.map(({ parts }) => parts[0])),
    ];
    const added = folders.filter(
      ({ parts }) => level > 0 && !tops.has(parts[0]) && parts.length > 0 && classes.has(parts.at(-1)),
    );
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
      // A stray picture beside the wrapper, such as a cover, does not make the wrapper a class.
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

/** Whether names differ only in their numbers, as `batch1` and `batch2` or two dates do. */
export function areNumbered(names: readonly string[]): boolean {
  return distinct(names.map((name) => name.replace(/[\d\s()_-]+/g, ''))).length === 1;
}

/** The outer folder is the class, as in torchvision, unless the same inner names recur under several outer ones. */
function classRule(folders: Folder[], { classLevel }: DatasetOptions): (folder: Folder) => string {
  const outer = ({ parts }: Folder): string => parts[0];
  const inner = ({ parts }: Folder): string => parts.at(-1)!;
  if (classLevel) return classLevel === 'outer' ? outer : inner;
  if (folders.some(({ parts }) => parts.length < 2)) return outer;
  const recurring = [...groupBy(folders, inner)].filter(([, group]) => distinct(group.map(outer)).length > 1);
  if (recurring.length < 2) return outer;
  const [outerNames, innerNames] = [distinct(folders.map(outer)), distinct(folders.map(inner))];
  const isBatches = (names: string[]): boolean =>
    areNumbered(names) && /^(batch|part|set|shard|day|session|data|dataset|images?|\d{4})[^a-z]*$/i.test(names[0]);
  if (isBatches(outerNames) !== isBatches(innerNames)) return isBatches(outerNames) ? inner : outer;
  throw new DatasetQuestionError({
    text: `Each of the folders ${listOf(outerNames)} holds folders such as ${listOf(innerNames)}. Which are the classes?`,
    choices: [
      { label: listOf(outerNames), detail: 'The outer folders', options: { classLevel: 'outer' } },
      { label: listOf(innerNames), detail: 'The inner folders', options: { classLevel: 'inner' } },
    ],
  });
}
