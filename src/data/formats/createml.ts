import { mapWithProgress } from '../map-with-progress';
import type { BoxFormat } from '../reading/dataset-reading';
import { parseNumber } from '../sources/numbers';
import { foldersOfSidecars, foundFiles, mergeSets, type AnnotationFile } from './annotation-files';
import { isBox, writtenBox } from './boxes';
import { isJsonObject, streamJsonLists, TOP_LEVEL, type JsonObject } from './json-stream';
import { locateImages } from './locate-images';
import { attempt, isFailure, type AnnotationSet, type Failure, type FormatReader, type ReadContext } from './reader';

interface AnnotatedImage {
  name: string;
  objects: { label: string; numbers: number[] }[];
}

interface CreateMlFile {
  source: AnnotationFile;
  images: AnnotatedImage[];
}

const MARK = /"(image|imagefilename)"\s*:[^]*"annotations?"\s*:\s*\[|"coordinates"\s*:\s*\{/;

/** Apple's Create ML JSON: a list of images, each with labelled boxes. labelImg writes one such list an image. */
export const createMlReader: FormatReader = {
  name: 'createml',
  title: 'Create ML JSON',
  tasks: ['detection'],
  async read(context) {
    const single: (CreateMlFile | Failure)[] = [];
    for (const source of foundFiles(context, 'json')) single.push(...(await readFile(source, context)));
    const folders = await foldersOfSidecars(context, ['json'], MARK);
    const byFolder: (typeof single)[] = [];
    for (const { files, split } of folders) {
      const own = await mapWithProgress(files, 'Reading annotations', context.job, (file) =>
        readFile({ file, path: file.path, split, isNamed: false }, { ...context, job: {} }),
      );
      byFolder.push(own.flat());
    }
    const format = formatOf([single, ...byFolder].flat().flatMap((file) => (isFailure(file) ? [] : file.images)));
    const toSets = (files: typeof single): Promise<(AnnotationSet | Failure)[]> =>
      Promise.all(files.map((it) => (isFailure(it) ? it : attempt(it.source, () => toSet(it, format, context)))));
    const merged = folders.map(async (folder, at) => mergeSets(folder, await toSets(byFolder[at])));
    return (await Promise.all([toSets(single), ...merged])).flat();
  },
};

async function readFile(source: AnnotationFile, context: ReadContext): Promise<(CreateMlFile | Failure)[]> {
  const images: AnnotatedImage[] = [];
  const handlers = { [TOP_LEVEL]: (items: JsonObject[]) => items.flatMap(imageOf).forEach((it) => images.push(it)) };
  const result = await attempt(source, async () => {
    await streamJsonLists(source.file, handlers, { ...context.job, encoding: context.options.encoding });
    return { source, images };
  });
  // Other tools have lists of images with "annotations" too.
  const objects = images.flatMap((image) => image.objects);
  if (objects.length > 0 && !objects.some(({ numbers }) => isBox(numbers))) return [];
  return images.length > 0 || (isFailure(result) && /createml/i.test(source.path)) ? [result] : [];
}

function imageOf(item: JsonObject): AnnotatedImage[] {
  const name = item.image ?? item.imagefilename;
  const annotations = item.annotations ?? item.annotation;
  if (typeof name !== 'string' || !Array.isArray(annotations)) return [];
  const objects = annotations.filter(isJsonObject).map(({ label, coordinates }) => ({
    label: String(label ?? '').trim(),
    numbers: ['x', 'y', 'width', 'height'].map((key) => parseNumber(isJsonObject(coordinates) && coordinates[key])),
  }));
  return [{ name, objects }];
}

/** x and y are the centre. Some converters write the corner, which shows in many boxes starting outside the image. */
function formatOf(images: AnnotatedImage[]): BoxFormat {
  const boxes = images.flatMap(({ objects }) => objects.map(({ numbers }) => numbers));
  const outside = boxes.filter(([x, y, width, height]) => x < width * 0.4 || y < height * 0.4);
  return outside.length > boxes.length / 4 ? 'xywh' : 'cxcywh';
}

function toSet({ source, images: annotated }: CreateMlFile, format: BoxFormat, context: ReadContext): AnnotationSet {
  const { path, split } = source;
  const { images, problems } = locateImages(context, source, annotated);
  if (format === 'xywh' && !context.options.boxFormat) {
    const message = 'Its x and y are read as top left corners: as centres, many boxes would lie outside their images.';
    problems.push({ kind: 'bad-annotation', file: path, message });
  }
  const entries = annotated.flatMap(({ objects }, at) => {
    const file = images[at];
    if (!file) return [];
    const whole = objects.filter(({ label, numbers }) => label !== '' && numbers.every(Number.isFinite));
    if (whole.length < objects.length) {
      problems.push({
        kind: 'bad-annotation',
        file: file.path,
        message: `A box in ${path} lacks its label or a coordinate. It is skipped.`,
      });
    }
    return [{ file, boxes: whole.map(({ numbers, label }) => writtenBox(numbers, format, label)) }];
  });
  return { path, split, task: 'detection', boxFormat: format, entries, problems };
}
