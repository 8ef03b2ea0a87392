import { SPLIT_NAMES, type Dataset, type Sample, type SplitName } from '../../data/dataset';
import { nameOf } from '../../data/sources/paths';

export interface PlacedImage {
  path: string;
  sample: Sample;
  split: SplitName;
}

/** Where a format puts each image, and its annotation files by path. */
export interface DatasetLayout {
  images: PlacedImage[];
  texts: Record<string, string>;
}

export type DatasetWriter = (dataset: Dataset) => DatasetLayout | Promise<DatasetLayout>;

/** Gives each image a plain name of its own, so that no format has to quote it and no two share a label file. */
export function placeImages(
  { splits }: Dataset,
  folderOf: (split: SplitName, sample: Sample) => string,
): PlacedImage[] {
  const taken = new Set<string>();
  return SPLIT_NAMES.flatMap((split) =>
    splits[split].map((sample) => {
      const plain = nameOf(sample.file.path)
        .replace(/[^\p{L}\p{N}._-]|^[._-]/gu, '_')
        .replace(/^_+/, '');
      const [, stem, extension = '.png'] = /^(.*?)(\.\w+)?$/.exec(plain)!;
      let name = stem || 'image';
      for (let number = 2; taken.has(name.toLowerCase()); number++) name = `${stem}-${number}`;
      taken.add(name.toLowerCase());
      return { path: `${folderOf(split, sample)}/${name}${extension}`, sample, split };
    }),
  );
}

export function usedSplits({ splits }: Dataset): SplitName[] {
  return SPLIT_NAMES.filter((split) => splits[split].length > 0);
}
