import type { JobOptions } from '../../common/progress';
import { SNIFF_LENGTH, sniffImageFormat } from '../images/format';
import { mapWithProgress } from '../map-with-progress';
import { extensionOf } from './paths';
import { readStart, type SourceFile } from './source-file';

const words = (text: string): Set<string> => new Set(text.split(' '));

/** With kinds that cannot be decoded, so that those are reported and not passed over. */
const IMAGE_EXTENSIONS = words(
  'jpg jpeg jpe jfif png apng webp avif gif bmp dib tif tiff heic heif hif jxl jp2 ppm pgm dcm psd cr2 nef arw dng',
);
const ANNOTATION_EXTENSIONS = words('json jsonl xml csv tsv tab txt yaml yml names labels pbtxt parquet');

export function isImageName(path: string): boolean {
  return IMAGE_EXTENSIONS.has(extensionOf(path));
}

export function isAnnotationName(path: string): boolean {
  return ANNOTATION_EXTENSIONS.has(extensionOf(path));
}

/** The files that are named like images, and those of any other name whose first bytes are an image's. */
export async function findImages(files: readonly SourceFile[], job: JobOptions): Promise<SourceFile[]> {
  const unknown = files.filter(({ path }) => !isImageName(path) && !isAnnotationName(path));
  const verdicts = await mapWithProgress(unknown, 'Identifying files', job, (file) =>
    readStart(file, SNIFF_LENGTH).then(sniffImageFormat, () => undefined),
  );
  const sniffed = new Set(unknown.filter((_, index) => verdicts[index]));
  return files.filter((file) => isImageName(file.path) || sniffed.has(file));
}
