// The files that a reading leaves unexplained, and whether they look like annotations of its images.
import { counted } from '../../common/counted';
import { TabtrainError } from '../../common/errors';
import { groupBy } from '../collections';
import { isSidecar } from '../formats/annotation-files';
import { mentionsImages } from '../formats/mentions';
import { spread, startOf } from '../formats/peek';
import { EXPORT_AGAIN, unsupportedAnnotations, type ReadContext } from '../formats/reader';
import { isAnnotationName } from '../sources/file-kinds';
import { extensionOf, folderOf, nameOf } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';

/** One file, or many of one kind. */
export interface Leftover {
  paths: string[];
  /** Its path, and how many others there are. */
  what: string;
  /** Boxes or outlines on the images, what seem to be their labels, or their names and anything else. */
  holds?: 'shapes' | 'labels' | 'names';
  /** Why it is not read, if it holds annotations. */
  error?: TabtrainError;
}

const TF_RECORD = /\.(tfrecords?|record)$/i;
const ARRAYS = /\.(mat|npy|npz|pkl|pts|h5|geojson|ndjson|odgt)$/i;
const ABOUT_THE_DATASET = /readme|licen[cs]e|^source|credits|attribution|citation|requirements|changelog/i;
const SHAPE_KEY =
  /\b(b?box(es)?(2d)?|[fv]box|bndbox|bounding_?box(es)?|x_?min|x1|xtl|points?|pt|polygons?|vertices|exterior|contours?|coord(inate)?s|rect(angle)?s?|segmentation|geometry|roi)\b["']?\s*[:=>\s][^]{0,80}?\d/i;
const CORNER_KEYS = /["'<\s](x|left|cx)["']?\s*[:=>]\s*["']?-?\d[^]{0,80}?["'<\s](y|top|cy)["']?\s*[:=>]/i;
/** Just four numbers, or pairs of them. */
const SHORT_LIST = /[[">]\s*(-?[\d.]+[\s,]+){3}-?[\d.]+\s*[\]"<]|\[\s*\[\s*[\d.]+\s*,\s*[\d.]+\s*\]\s*,/;
const FOUR_NUMBERS = /(-?\d[\d.]*[\s,;()[\]-]+){3}-?\d/;
const LABEL_KEY = /["'<](label|class|category|tag)\w*["']?\s*[:=>]/i;
const [FILES_TO_TRY, LISTED_ONE_BY_ONE] = [6, 20];

async function contentsOf(file: SourceFile, isOwn: boolean, { index }: ReadContext): Promise<Leftover['holds']> {
  if (TF_RECORD.test(file.path) || extensionOf(file.path) === 'pbtxt') return 'labels';
  if (/\.(mat|npy|npz|pkl|h5)$/i.test(file.path))
    return isOwn && /annot|label|truth|box/i.test(nameOf(folderOf(file.path))) ? 'shapes' : undefined;
  const start = await startOf(file);
  if (!isOwn && !mentionsImages(start, index)) return undefined;
  const isStructured = /^\s*[[{<]/.test(start) || /ya?ml/.test(extensionOf(file.path));
  const marks = isStructured ? [SHAPE_KEY, CORNER_KEYS, SHORT_LIST] : isOwn ? [FOUR_NUMBERS] : [];
  const undated = start.replace(/\d{4}-\d\d-\d\d[ T\d:.]*/g, '');
  if (marks.some((mark) => mark.test(undated))) return 'shapes';
  return LABEL_KEY.test(start) ? 'labels' : isOwn ? undefined : 'names';
}

export async function findLeftovers(context: ReadContext, explained: ReadonlySet<string>): Promise<Leftover[]> {
  const { index, isSelected } = context;
  const files = index.others.filter(
    ({ path }) =>
      !explained.has(path) &&
      (isAnnotationName(path) || TF_RECORD.test(path) || ARRAYS.test(path)) &&
      !ABOUT_THE_DATASET.test(nameOf(path)),
  );
  const leftovers: Leftover[] = [];
  for (const alike of groupBy(files, (file) => `${isSidecar(index, file)} ${extensionOf(file.path)}`).values()) {
    const isOwn = isSidecar(index, alike[0]);
    for (const group of isOwn || alike.length > LISTED_ONE_BY_ONE ? [alike] : alike.map((file) => [file])) {
      const tried = spread(
        group.filter(({ path, size }) => isSelected(path) && size > 0),
        FILES_TO_TRY,
      );
      const contents = await Promise.all(tried.map((file) => contentsOf(file, isOwn, context)));
      const holds = (['shapes', 'labels', 'names'] as const).find((kind) => contents.includes(kind));
      const { path } = (holds && tried[contents.indexOf(holds)]) ?? group[0];
      const what = group.length > 1 ? `${path} and ${counted(group.length - 1, 'file')} like it` : path;
      const paths = [path, ...group.map((file) => file.path).filter((other) => other !== path)];
      leftovers.push({ paths, what, holds, error: holds && errorFor(path, holds) });
    }
  }
  return leftovers;
}

function errorFor(path: string, holds: Leftover['holds']): TabtrainError | undefined {
  if (TF_RECORD.test(path) || extensionOf(path) === 'pbtxt')
    return unsupportedAnnotations(path, 'part of a TensorFlow TFRecord export', EXPORT_AGAIN);
  if (holds === 'labels')
    return new TabtrainError('unsupported-annotations', `${path} seems to label the images, and is not read.`);
  const kind = 'what look like boxes or outlines, which are not read';
  return holds === 'shapes' ? unsupportedAnnotations(path, kind, EXPORT_AGAIN) : undefined;
}
