import { SPLIT_NAMES, type SplitName } from '../dataset';
import type { DatasetOptions } from '../dataset-options';
import { stemOf } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import type { ReadContext } from './reader';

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
