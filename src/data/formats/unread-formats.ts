import { distinct, groupBy } from '../collections';
import { isAnnotationName } from '../sources/file-kinds';
import { extensionOf, nameOf } from '../sources/paths';
import { readStart, type SourceFile } from '../sources/source-file';
import { decodeText } from '../sources/text';
import { EXPORT_AGAIN, unsupportedAnnotations, type Failure, type ReadContext } from './reader';

const SAMPLE_BYTES = 4096;
const TF_RECORD = /\.(tfrecords?|record|pbtxt)$/i;

/** Marks by which the formats of other tools show at the start of a file. */
const OTHER_TOOLS: [string, RegExp][] = [
  ['LabelMe shapes', /"shapes"\s*:/],
  ["Label Studio's own JSON", /"(from_name|completed_by|annotator)"\s*:/],
  ['VGG Image Annotator regions', /"(shape_attributes|_via_settings)"\s*:/],
  ["CVAT's own XML", /<annotations>/],
];

/** Annotation files of known formats that no reader takes, other than those at the paths in `taken`. */
export async function findUnreadFormats(
  { index, isSelected }: ReadContext,
  taken: readonly string[] = [],
): Promise<Failure[]> {
  const files = index.others.filter(({ path }) => isSelected(path) && !taken.includes(path));
  const annotations = files.filter(({ path }) => isAnnotationName(path));
  // There may be a file for every image, so the first of each extension speaks for the rest.
  const candidates = distinct([
    ...files.filter(isHubMetadata),
    ...files.filter(({ path }) => TF_RECORD.test(path)).slice(0, 1),
    ...[...groupBy(annotations, ({ path }) => extensionOf(path)).values()].map(([first]) => first),
  ]);
  const failures: Failure[] = [];
  for (const file of candidates) {
    const { path } = file;
    const [kind, remedy = EXPORT_AGAIN] = await kindOf(file);
    if (kind) failures.push({ path, error: unsupportedAnnotations(path, kind, remedy) });
  }
  return failures;
}

function isHubMetadata({ path }: SourceFile): boolean {
  return nameOf(path).toLowerCase() === 'metadata.jsonl';
}

async function kindOf(file: SourceFile): Promise<[kind?: string, remedy?: string]> {
  if (isHubMetadata(file)) {
    return [
      "Hugging Face's JSON Lines metadata, which is not read",
      'Give labels as metadata.csv, with the columns file_name and label, and boxes as COCO, VOC or YOLO.',
    ];
  }
  if (TF_RECORD.test(file.path)) return ['part of a TensorFlow TFRecord export'];
  // A stray file that cannot be read is no reason to refuse a dataset.
  const start = await readStart(file, SAMPLE_BYTES)
    .then((bytes) => decodeText(bytes))
    .catch(() => '');
  return [OTHER_TOOLS.find(([, mark]) => mark.test(start))?.[0]];
}
