import type { XMLParser } from 'fast-xml-parser';
import { counted } from '../../common/counted';
import { groupBy } from '../collections';
import type { Problem } from '../dataset';
import { listOf } from '../list-of';
import { mapWithProgress } from '../map-with-progress';
import { DatasetQuestionError } from '../question';
import { parseNumber } from '../sources/numbers';
import { folderOf, stemOf } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import { readTextFile } from '../sources/text';
import { annotationFolder, type AnnotationFolder } from './annotation-files';
import { boxAroundTurned, writtenBox } from './boxes';
import { checkEncoding } from './encoding';
import { isJsonObject, type JsonObject } from './json-stream';
import { candidatesFor, locateImages } from './locate-images';
import {
  attempt,
  badAnnotations,
  isFailure,
  unsupportedAnnotations,
  type AnnotationSet,
  type Entry,
  type Failure,
  type FormatReader,
  type ReadContext,
} from './reader';
import { readSplitLists, type SplitLists } from './voc-splits';

interface VocFile extends Required<Pick<Entry, 'boxes'>>, Pick<Entry, 'declared'> {
  path: string;
  filename: string;
  /** Objects that have no name or no upright box. */
  skipped: number;
}

/** Pascal VOC: one XML file an image, with splits from lists or from folders. */
export const vocReader: FormatReader = {
  name: 'voc',
  title: 'Pascal VOC XML',
  tasks: ['detection'],
  async read(context) {
    const files = context.index.withExtension('xml').filter(({ path }) => context.isSelected(path));
    if (files.length === 0) return [];
    const { XMLParser } = await import('fast-xml-parser');
    const parser = new XMLParser({
      parseTagValue: false,
      htmlEntities: true,
      removeNSPrefix: true,
      transformTagName: (name) => name.toLowerCase(),
      isArray: (name) => name === 'object',
    });
    const parsed = await mapWithProgress(files, 'Reading annotations', context.job, (file) =>
      attempt(file, () => parseFile(file, parser, context)),
    );
    const folders = groupBy(parsed.flat(), ({ path }) => folderOf(path));
    if (folders.size === 0) return [];
    const lists = await readSplitLists(context);
    return Promise.all(
      [...folders].map(([folder, group]) => {
        const place = annotationFolder(context, folder);
        return attempt(place, () => toSet(place, group, lists, context));
      }),
    );
  },
};

/** Gives nothing for XML of another kind. */
async function parseFile(file: SourceFile, parser: XMLParser, { options, index }: ReadContext): Promise<VocFile[]> {
  const { bytes, text } = await readTextFile(file, options.encoding);
  if (!/<(\w+:)?annotation[\s>]/i.test(text)) {
    if (text.trim() === '' && index.imagesNamed(stemOf(file.path)).length > 0)
      throw badAnnotations(file.path, 'it is empty');
    return [];
  }
  if (!/<\/(\w+:)?annotation\s*>\s*(<!--.*-->\s*)?$/is.test(text)) {
    if (/<\/(\w+:)?annotation\s*>/i.test(text) && !/<bndbox/i.test(text)) return [];
    throw badAnnotations(file.path, 'it does not end with </annotation>');
  }
  let root: unknown;
  try {
    root = parser.parse(text).annotation;
  } catch {
    throw badAnnotations(file.path, 'it is not valid XML');
  }
  const annotation = isJsonObject(root) ? root : {};
  const objects = ((annotation.object ?? []) as unknown[]).filter(isJsonObject);
  const boxes = objects.flatMap(({ name, bndbox, attributes }) =>
    [bndbox].flat().flatMap((corners) => {
      const numbers = numbersIn(corners, 'xmin', 'ymin', 'xmax', 'ymax');
      return typeof name === 'string' && name !== '' && numbers.every(Number.isFinite)
        ? [boxAroundTurned(writtenBox(numbers, 'xyxy', name), rotationIn(attributes))]
        : [];
    }),
  );
  if (boxes.some(({ label }) => /\P{ASCII}/u.test(label))) checkEncoding(bytes, file.path, options.encoding);
  const [width, height] = numbersIn(annotation.size, 'width', 'height');
  const declared = width > 0 && height > 0 ? { width, height } : undefined;
  return [
    {
      path: file.path,
      filename: String(annotation.filename ?? ''),
      declared,
      boxes,
      skipped: objects.length - boxes.length,
    },
  ];
}

/** CVAT keeps a box's angle among its attributes. */
function rotationIn(attributes: unknown): number {
  const all = isJsonObject(attributes) ? [attributes.attribute].flat().filter(isJsonObject) : [];
  return parseNumber(all.find(({ name }) => name === 'rotation')?.value);
}

function numbersIn(element: unknown, ...keys: string[]): number[] {
  return keys.map((key) => parseNumber((element as JsonObject | undefined)?.[key]));
}

function toSet(
  place: AnnotationFolder,
  results: (VocFile | Failure)[],
  lists: SplitLists,
  context: ReadContext,
): AnnotationSet {
  const failures = results.filter(isFailure);
  const files = results.filter((result): result is VocFile => !isFailure(result));
  const question = failures.find(({ error }) => error instanceof DatasetQuestionError);
  if (question || files.length === 0) throw (question ?? failures[0]).error;
  if (files.every(({ boxes }) => boxes.length === 0) && files.some(({ skipped }) => skipped > 0)) {
    throw unsupportedAnnotations(place.path, 'objects with no <name> and <bndbox>, such as polygons or rotated boxes');
  }
  // People rename images with their XML files, and the <filename> inside goes stale.
  const references = files.map(({ path, filename }) => {
    const useInner =
      stemOf(filename) === stemOf(path) || candidatesFor(context.index, stemOf(path)).images.length === 0;
    return { name: useInner && filename !== '' ? filename : stemOf(path) };
  });
  const { images, problems } = locateImages(context, place, references);
  const report = (kind: Problem['kind'], file: string, message: string): void =>
    void problems.push({ kind, file, message });
  for (const { path, error } of failures) report('bad-annotation', path, `${error.message} Its image is skipped.`);

  const { splitOf, areComplete, listFiles } = lists(place.folder);
  // Lists that name none of these files are about others.
  const listsTraining = areComplete && files.some(({ path }) => splitOf(path));
  const entries = files.flatMap(({ path, boxes, declared, skipped }, at): Entry[] => {
    const file = images[at];
    const split = splitOf(path);
    if (!file || (listsTraining && !split)) return [];
    if (skipped > 0)
      report(
        'bad-annotation',
        file.path,
        `${path} has ${counted(skipped, 'object')} without a name or a whole box, left out.`,
      );
    return [{ file, split, boxes, declared }];
  });
  const unlisted = listsTraining ? files.filter(({ path }) => !splitOf(path)).length : 0;
  if (unlisted > 0)
    report('ignored-file', place.path, `No list in ImageSets names ${counted(unlisted, 'XML file')} here, left out.`);
  return {
    path: place.path,
    split: place.split,
    files: [...results.map(({ path }) => path), ...listFiles],
    splitOrigin: listFiles.length > 0 ? `the lists ${listOf(listFiles)}` : undefined,
    task: 'detection',
    boxFormat: 'xyxy',
    entries,
    problems,
  };
}
