import { groupBy } from '../collections';
import { folderOf, nameOf, partsOf, stemOf } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';

const MASK_FOLDER =
  /^((train|val|test)_)?(masks?|labels?|annotations?|gt|gtfine|ground_?truth|segmentations?|trimaps)$/i;
const ALWAYS_MASKS = /^(segmentation(class|object)\w*|(panoptic|stuff)_(train|val|test)\w*)$/i;
const IMAGE_FOLDER = /(^|_)(jpeg)?(images?|imgs?)$/i;

/**
 * The images that are segmentation masks. A class may well be called "mask", so such a folder counts only if its
 * files are namesakes of those in a folder called "images".
 */
export function findMasks(images: readonly SourceFile[]): Set<SourceFile> {
  const folders = [...groupBy(images, (image) => folderOf(image.path))];
  const isMaskFolder = (folder: string): boolean =>
    partsOf(folder)
      .slice(-2)
      .some((part) => MASK_FOLDER.test(part));
  const isImageFolder = (folder: string): boolean =>
    partsOf(folder)
      .slice(-2)
      .some((part) => IMAGE_FOLDER.test(part));
  const keyOf = (file: SourceFile): string => stemOf(file.path).replace(/[_-](mask|seg|gt|label)$/i, '');
  const photos = new Set(folders.flatMap(([folder, files]) => (isImageFolder(folder) ? files.map(keyOf) : [])));
  return new Set(
    folders.flatMap(([folder, files]) => {
      const paired = isMaskFolder(folder) && !isImageFolder(folder) && files.some((file) => photos.has(keyOf(file)));
      return paired || ALWAYS_MASKS.test(nameOf(folder)) ? files : [];
    }),
  );
}
