import { TabtrainError } from '../../common/errors';
import { nearestNames } from '../../common/nearest';
import { append, best, distinct, groupBy } from '../collections';
import type { SplitName } from '../dataset';
import { listOf } from '../list-of';
import { isImageName } from '../sources/file-kinds';
import {
  cleanPath,
  commonFolder,
  extensionOf,
  folderOf,
  nameOf,
  partsOf,
  relativeTo,
  sharedEnd,
  stemOf,
} from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import { splitMentionedIn, splitOfFolder } from './split-names';

/** A source's files, arranged for readers to look things up in. */
export class FileIndex {
  /** The folder that wraps everything. Its name says nothing about splits or classes. */
  readonly root: string;
  readonly others: readonly SourceFile[];
  /** The names, in lower case, of folders that directly hold images. */
  readonly imageFolderNames: ReadonlySet<string>;
  private readonly byKey = new Map<string, SourceFile[]>();
  private readonly byFolder: Map<string, SourceFile[]>;
  private readonly splitByFolder = new Map<string, SplitName | undefined>();

  constructor(
    readonly files: readonly SourceFile[],
    readonly images: readonly SourceFile[],
  ) {
    this.root = commonFolder(files.map((file) => file.path));
    const isImage = new Set(images);
    this.others = files.filter((file) => !isImage.has(file));
    this.byFolder = groupBy(images, (image) => folderOf(image.path));
    this.imageFolderNames = new Set([...this.byFolder.keys()].map((folder) => nameOf(folder).toLowerCase()));
    for (const image of images) {
      const path = image.path.toLowerCase();
      const stem = stemOf(path);
      for (const key of [`name:${nameOf(path)}`, `stem:${stem}`, `stem:${nameOf(folderOf(path))}/${stem}`]) {
        append(this.byKey, key, image);
      }
    }
  }

  withExtension(...extensions: string[]): SourceFile[] {
    return this.others.filter((file) => extensions.includes(extensionOf(file.path)));
  }

  /** The images directly in a folder. */
  imagesIn(folder: string): readonly SourceFile[] {
    return this.byFolder.get(folder) ?? [];
  }

  /** Images of this file name in any case; failing that, those that differ from it only in their extension. */
  imagesNamed(name: string, parent?: string): readonly SourceFile[] {
    const wanted = name.toLowerCase();
    // `a.png` is also the stem of a converted `a.png.jpg`.
    const stem = isImageName(wanted) && !this.byKey.has(`stem:${wanted}`) ? stemOf(wanted) : wanted;
    const namesakes = this.byKey.get(`name:${wanted}`) ?? this.byKey.get(`stem:${stem}`) ?? [];
    if (parent === undefined || namesakes.length < 2) return namesakes;
    // Where every class has a 1.jpg, going by the folder keeps a look-up from touching them all.
    return this.byKey.get(`stem:${parent.toLowerCase()}/${stem}`) ?? namesakes;
  }

  /** The split that an image's folders name. */
  splitOfImage({ path }: SourceFile): SplitName | undefined {
    const folder = folderOf(path);
    if (!this.splitByFolder.has(folder)) this.splitByFolder.set(folder, splitOfFolder(relativeTo(this.root, folder)));
    return this.splitByFolder.get(folder);
  }

  /** The split that an annotation file's name or folders mention. */
  splitOfAnnotations(path: string): SplitName | undefined {
    return splitMentionedIn(nameOf(path)) ?? splitOfFolder(relativeTo(this.root, folderOf(path)), { mentions: true });
  }

  /** The file that an option names. */
  findFile(path: string, option: string): SourceFile {
    const byPath = groupBy(this.others, (file) => file.path);
    return byPath.get(matchPath(path, [...byPath.keys()], option))![0];
  }

  /** The folder that an option names; `.` and the source's own name are its root. */
  findFolder(path: string, option: string): string {
    return cleanPath(path) === '' ? '' : matchPath(path, foldersOf(this.files), option);
  }

  findFileOrFolder(path: string, option: string): string {
    return cleanPath(path) === ''
      ? ''
      : matchPath(path, [...this.others.map((file) => file.path), ...foldersOf(this.others)], option);
  }
}

export function foldersOf(files: readonly SourceFile[]): string[] {
  const folders = new Set<string>();
  for (const file of files) {
    for (let folder = folderOf(file.path); folder && !folders.has(folder); folder = folderOf(folder)) {
      folders.add(folder);
    }
  }
  return [...folders];
}

/** The candidates whose ends agree most with a path, which may start above or below the source's root. */
export function closestPaths(path: string, candidates: readonly string[]): string[] {
  const clean = cleanPath(path);
  if (candidates.includes(clean)) return [clean];
  const wanted = partsOf(clean.toLowerCase());
  const agreement = (candidate: string): number => sharedEnd(wanted, partsOf(candidate.toLowerCase()));
  const split = splitOfFolder(wanted.at(-2) ?? '');
  // All of one of the two must agree, but for a wrapping folder, and `val/labels.csv` is never `train/labels.csv`.
  const fits = (candidate: string): boolean =>
    agreement(candidate) >= Math.max(1, Math.min(wanted.length, partsOf(candidate).length - 1)) &&
    (!split || (splitOfFolder(nameOf(folderOf(candidate))) ?? split) === split);
  return best(best(candidates.filter(fits), agreement), (candidate) => -partsOf(candidate).length);
}

function matchPath(path: string, candidates: readonly string[], option: string): string {
  const matches = closestPaths(path, candidates);
  if (matches.length === 1) return matches[0];
  const cause =
    matches.length > 1
      ? `which could be ${listOf(matches)}`
      : `which is not among the files${candidates.length ? `. The nearest are ${listOf(distinct(nearestNames(path, candidates)))}` : ''}`;
  throw new TabtrainError('path-not-found', `${option} is "${path}", ${cause}.`);
}
