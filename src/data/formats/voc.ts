import type { XMLParser } from 'fast-xml-parser';
import { best, counted, groupBy, mapWithProgress } from '../collections';
import type { Problem, SplitName } from '../dataset';
import { folderOf, isInside, nameOf, partsOf, stemOf } from '../sources/paths';
import type { SourceFile } from '../sources/source-file';
import { linesOf, parseNumber, readText } from '../sources/text';
import { boxFrom } from './boxes';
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
import { splitNamed } from './split-names';

interface VocFile extends Required<Pick<Entry, 'boxes'>>, Pick<Entry, 'declared'> {
  path: string;
  filename: string;
  /** Objects that have no name or no upright box. */
  skipped: number;
}

/** Pascal VOC: one XML file a picture, with splits from `ImageSets/Main` or from folders. */
export const vocReader: FormatReader = {
  name: 'voc',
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
    return Promise.all(
      [...folders].map(([folder, group]) => {
        const place = { path: folder || '.', folder, split: context.index.splitOfAnnotations(`${folder}/`) };
        return attempt(place, () => toSet(place, group, context));
      }),
    );
  },
};

/** Gives nothing for XML of another kind. */
async function parseFile(file: SourceFile, parser: XMLParser, { options, index }: ReadContext): Promise<VocFile[]> {
  const text = await readText(file, options.encoding);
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
  const boxes = objects.flatMap(({ name, bndbox }) =>
    [bndbox].flat().flatMap((corners) => {
      const numbers = numbersIn(corners, 'xmin', 'ymin', 'xmax', 'ymax');
      return typeof name === 'string' && name !== '' && numbers.every(Number.isFinite)
        ? [boxFrom(numbers, 'xyxy', name)]
        : [];
    }),
  );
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

function numbersIn(element: unknown, ...keys: string[]): number[] {
  return keys.map((key) => parseNumber((element as JsonObject | undefined)?.[key]));
}

async function toSet(
  place: { path: string; folder: string; split?: SplitName },
  results: (VocFile | Failure)[],
  context: ReadContext,
): Promise<AnnotationSet> {
  const failures = results.filter(isFailure);
  const files = results.filter((result): result is VocFile => !isFailure(result));
  if (files.length === 0) throw failures[0].error;
  if (files.every(({ boxes }) => boxes.length === 0) && files.some(({ skipped }) => skipped > 0)) {
    throw unsupportedAnnotations(place.path, 'objects with no <name> and <bndbox>, such as polygons or rotated boxes');
  }
  // People rename pictures with their XML files, and the <filename> inside goes stale.
  const references = files.map(({ path, filename }) => {
    const useInner =
      stemOf(filename) === stemOf(path) || candidatesFor(context.index, stemOf(path)).images.length === 0;
    return { name: useInner && filename !== '' ? filename : stemOf(path) };
  });
  const { images, problems } = locateImages(context, place, references);
  const report = (kind: Problem['kind'], file: string, message: string): void =>
    void problems.push({ kind, file, message });
  for (const { path, error } of failures) report('bad-annotation', path, `${error.message} Its picture is skipped.`);

  const splits = await readImageSets(place.folder, context);
  const listsTraining = [...splits.values()].includes('train');
  const entries = files.flatMap(({ path, boxes, declared, skipped }, at): Entry[] => {
    const file = images[at];
    const split = splits.get(stemOf(path).toLowerCase());
    if (!file || (listsTraining && !split)) return [];
    if (skipped > 0)
      report(
        'bad-annotation',
        file.path,
        `${path} has ${counted(skipped, 'object')} without a name or a whole box, left out.`,
      );
    return [{ file, split, boxes, declared }];
  });
  const unlisted = listsTraining ? files.filter(({ path }) => !splits.has(stemOf(path).toLowerCase())).length : 0;
  if (unlisted > 0)
    report('ignored-file', place.path, `No list in ImageSets names ${counted(unlisted, 'XML file')} here, left out.`);
  return { path: place.path, split: place.split, task: 'detection', entries, problems };
}

/** The split of each picture's stem, from the lists that lie beside the folder of annotations. */
async function readImageSets(folder: string, { index, options }: ReadContext): Promise<Map<string, SplitName>> {
  const lists = index.withExtension('txt').flatMap((file) => {
    const base = /^(.*?)\/?ImageSets(\/Main)?\/[^/]+$/i.exec(file.path)?.[1];
    const split = splitNamed(stemOf(file.path));
    // `train_train.txt` lists the pictures of trains.
    const isList = base !== undefined && split && !nameOf(file.path).includes('_') && isInside(`${folder}/`, base);
    return isList ? [{ file, split, depth: partsOf(base).length }] : [];
  });
  // Later lists win: `trainval` holds the validation pictures too, and `val` is often a copy of `train`.
  const order = ['trainval', 'test', 'val', 'train'];
  const priority = ({ file, split }: (typeof lists)[number]): number =>
    order.indexOf(/trainval/i.test(nameOf(file.path)) ? 'trainval' : split);
  const splits = new Map<string, SplitName>();
  for (const { file, split } of best(lists, ({ depth }) => depth).sort((a, b) => priority(a) - priority(b))) {
    for (const line of linesOf(await readText(file, options.encoding))) {
      splits.set(
        nameOf(line.replaceAll('\\', '/'))
          .replace(/\.(jpe?g|png|xml)$/i, '')
          .toLowerCase(),
        split,
      );
    }
  }
  return splits;
}
