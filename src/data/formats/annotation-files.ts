import { groupBy } from '../collections';
import { SPLIT_NAMES, type SplitName } from '../dataset';
import type { DatasetOptions } from '../dataset-options';
import { folderOf, stemOf } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import type { FileIndex } from './file-index';
import { candidatesFor } from './locate-images';
import { spread, startOf } from './peek';
import { isFailure, isSet, unusedFile, type AnnotationSet, type Failure, type ReadContext } from './reader';

/** An annotation file and the split that an option or its path gives it. */
export interface AnnotationFile {
  file: SourceFile;
  path: string;
  split?: SplitName;
  /** An option names it, so it must be read. */
  isNamed: boolean;
}

/** The files that the options `trainCsv` or `trainAnnFile` and their like name. */
export function namedFiles({ index, options }: ReadContext, kind: 'Csv' | 'AnnFile'): AnnotationFile[] {
  return SPLIT_NAMES.flatMap((split) => {
    const path = options[`${split}${kind}`];
    if (path === undefined) return [];
    const file = index.findFile(path, `${split}${kind}`);
    return [{ file, path: file.path, split, isNamed: true }];
  });
}

const FEW_FILES = 20;

/** The files of these extensions, but for those that come by the dozen, each named after an image. */
export function foundFiles({ index, isSelected }: ReadContext, ...extensions: string[]): AnnotationFile[] {
  const files = index.withExtension(...extensions).filter(({ path }) => isSelected(path));
  const general = files.filter(({ path }) => index.imagesNamed(stemOf(path)).length === 0);
  return (files.length - general.length > FEW_FILES ? general : files).map((file) => ({
    file,
    path: file.path,
    split: index.splitOfAnnotations(file.path),
    isNamed: false,
  }));
}

/** Whether options name annotation files of a kind. */
export function namesFiles(options: DatasetOptions, kind: 'Csv' | 'AnnFile'): boolean {
  return SPLIT_NAMES.some((split) => options[`${split}${kind}`] !== undefined);
}

/** A folder of annotation files that each describe one image. `path` names it in messages. */
export interface AnnotationFolder {
  path: string;
  folder: string;
  split?: SplitName;
}

export function annotationFolder({ index }: ReadContext, folder: string): AnnotationFolder {
  return { path: folder || '.', folder, split: index.splitOfAnnotations(`${folder}/`) };
}

/** Whether a file is named after an image, as `1.json` and `1.jpg.json` are. */
export function isSidecar(index: FileIndex, { path }: SourceFile): boolean {
  return candidatesFor(index, stemOf(path)).images.length > 0;
}

/** One annotation file, or the files of one folder that each describe an image. */
export interface AnnotationGroup extends AnnotationFolder {
  files: SourceFile[];
}

/** Of files that come by the dozen, so many speak for the rest. */
const FILES_TO_TRY = 8;

/** The files that show a format's mark near their start. Those that come one to an image are grouped by folder. */
export async function markedFiles(
  context: ReadContext,
  extensions: string[],
  mark: RegExp,
): Promise<AnnotationGroup[]> {
  const { index, isSelected } = context;
  const marked = async (files: SourceFile[]): Promise<SourceFile[]> => {
    const starts = await Promise.all(files.map(startOf));
    return files.filter((_, at) => mark.test(starts[at]));
  };
  const groups: AnnotationGroup[] = [];
  const all = index.withExtension(...extensions).filter(({ path }) => isSelected(path));
  for (const [folder, files] of groupBy(all, ({ path }) => folderOf(path))) {
    const byKind = groupBy(files, (file) => isSidecar(index, file));
    const [sidecars, general] = [byKind.get(true) ?? [], byKind.get(false) ?? []];
    const areOfFormat = async (many: SourceFile[]): Promise<boolean> => {
      // An image that shows nothing may have an empty file.
      const filled = many.filter(({ size }) => size > 2);
      return (await marked(spread(filled, FILES_TO_TRY))).length > 0;
    };
    const found = general.length <= FEW_FILES || (await areOfFormat(general)) ? await marked(general) : [];
    if (await areOfFormat(sidecars)) {
      const own = new Set([...sidecars, ...found]);
      const path = own.size === 1 ? { path: sidecars[0].path } : {};
      groups.push({ ...annotationFolder(context, folder), ...path, files: files.filter((file) => own.has(file)) });
    } else if (found.length > FEW_FILES) groups.push({ ...annotationFolder(context, folder), files: found });
    else {
      for (const file of found)
        groups.push({ path: file.path, folder, split: index.splitOfAnnotations(file.path), files: [file] });
    }
  }
  return groups;
}

/** What `foundFiles` leaves out: folders of files that come by the dozen, if they bear a format's mark. */
export async function foldersOfSidecars(
  context: ReadContext,
  extensions: string[],
  mark: RegExp,
): Promise<AnnotationGroup[]> {
  const found = new Set(foundFiles(context, ...extensions).map(({ file }) => file));
  const groups = await markedFiles(context, extensions, mark);
  return groups
    .map((group) => ({ ...group, files: group.files.filter((file) => !found.has(file)) }))
    .filter(({ files }) => files.length > 0);
}

/** Makes one set of what the files of a folder gave. */
export function mergeSets(folder: AnnotationGroup, results: (AnnotationSet | Failure)[]): (AnnotationSet | Failure)[] {
  const [sets, failures] = [results.filter(isSet), results.filter(isFailure)];
  if (sets.length === 0) return failures.slice(0, 1);
  const { path, split, files } = folder;
  const entries = sets.flatMap((set) => set.entries);
  const problems = [...sets.flatMap((set) => set.problems), ...failures.map(unusedFile)];
  const classes = sets[0].classes && sets.flatMap((set) => set.classes ?? []);
  return [{ ...sets[0], path, split, files: files.map((file) => file.path), classes, entries, problems }];
}
