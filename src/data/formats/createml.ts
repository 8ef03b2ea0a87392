import type { BoxFormat } from '../reading/dataset-reading';
import { parseNumber } from '../sources/numbers';
import { foundFiles, type AnnotationFile } from './annotation-files';
import { boxFrom } from './boxes';
import { isJsonObject, streamJsonLists, TOP_LEVEL, type JsonObject } from './json-stream';
import { locateImages } from './locate-images';
import { attempt, isFailure, type AnnotationSet, type Failure, type FormatReader, type ReadContext } from './reader';

interface AnnotatedImage {
  name: string;
  objects: { label: string; numbers: number[] }[];
}

/** Apple's Create ML JSON: a list of images, each with labelled boxes. */
export const createMlReader: FormatReader = {
  name: 'createml',
  tasks: ['detection'],
  async read(context) {
    const files: { source: AnnotationFile; pictures: AnnotatedImage[] }[] = [];
    const failures: Failure[] = [];
    for (const source of foundFiles(context, 'json')) {
      const pictures: AnnotatedImage[] = [];
      const handlers = {
        [TOP_LEVEL]: (items: JsonObject[]) => items.flatMap(imageOf).forEach((it) => pictures.push(it)),
      };
      const result = await attempt(source, async () => {
        await streamJsonLists(source.file, handlers, { ...context.job, encoding: context.options.encoding });
        return { source, pictures };
      });
      if (pictures.length === 0 && !/createml/i.test(source.path)) continue;
      if (isFailure(result)) failures.push(result);
      else if (pictures.length > 0) files.push(result);
    }
    const format = context.options.boxFormat ?? formatOf(files.flatMap(({ pictures }) => pictures));
    const sets = files.map(({ source, pictures }) => attempt(source, () => toSet(source, pictures, format, context)));
    return [...(await Promise.all(sets)), ...failures];
  },
};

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
function formatOf(pictures: AnnotatedImage[]): BoxFormat {
  const boxes = pictures.flatMap(({ objects }) => objects.map(({ numbers }) => numbers));
  const outside = boxes.filter(([x, y, width, height]) => x < width * 0.4 || y < height * 0.4);
  return outside.length > boxes.length / 4 ? 'xywh' : 'cxcywh';
}

function toSet(
  source: AnnotationFile,
  pictures: AnnotatedImage[],
  format: BoxFormat,
  context: ReadContext,
): AnnotationSet {
  const { path, split } = source;
  const { images, problems } = locateImages(context, source, pictures);
  if (format === 'xywh' && !context.options.boxFormat) {
    const message = 'Its x and y are read as top left corners: as centres, many boxes would lie outside their images.';
    problems.push({ kind: 'bad-annotation', file: path, message });
  }
  const entries = pictures.flatMap(({ objects }, at) => {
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
    return [{ file, boxes: whole.map(({ numbers, label }) => boxFrom(numbers, format, label)) }];
  });
  return { path, split, task: 'detection', entries, problems };
}
