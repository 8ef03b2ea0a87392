import { counted } from '../../common/counted';
import { groupBy } from '../collections';
import type { BoxFormat } from '../reading/dataset-reading';
import { mapWithProgress } from '../map-with-progress';
import { parseNumber } from '../sources/numbers';
import { folderOf, stemOf } from '../sources/paths';
import { linesOf, readText } from '../sources/text';
import { annotationFolder, type AnnotationFolder } from './annotation-files';
import { boxAround, boxFormatQuestion, boxFrom } from './boxes';
import { candidatesFor, locateImages } from './locate-images';
import {
  attempt,
  EXPORT_AGAIN,
  isFailure,
  unsupportedAnnotations,
  type AnnotationSet,
  type Entry,
  type FormatReader,
  type RawBox,
  type ReadContext,
} from './reader';
import { isNamesFile, projectOf, readYoloProjects, type YoloProject } from './yolo-project';

interface LabelFile {
  path: string;
  rows: { label: string; numbers: number[] }[];
  /** Lines that are not a class followed by four or more numbers. */
  strayLines: string[];
}

const ROTATED_BOX = /^(-?[\d.]+\s+){8}[^\d\s]/;

/** YOLO: one text file an image, each line a class and a box or an outline in fractions of the image. */
export const yoloReader: FormatReader = {
  name: 'yolo',
  tasks: ['detection'],
  async read(context) {
    const { index, job, options } = context;
    const texts = index.withExtension('txt').filter(({ path }) => context.isSelected(path) && !isNamesFile(path));
    const hasImage = (path: string): boolean => candidatesFor(index, stemOf(path)).images.length > 0;
    const folders = new Set(texts.filter(({ path }) => hasImage(path)).map(({ path }) => folderOf(path)));
    const candidates = texts.filter(({ path }) => folders.has(folderOf(path)));
    const parsed = await mapWithProgress(candidates, 'Reading annotations', job, async (file) =>
      parseLabels(file.path, await readText(file, options.encoding)),
    );
    const files = parsed.filter(
      ({ path, rows, strayLines }) => hasImage(path) || (rows.length > 0 && strayLines.length === 0),
    );

    const rotated = files.find(({ strayLines }) => strayLines.some((line) => ROTATED_BOX.test(line)));
    const withRows = files.filter(({ rows }) => rows.length > 0);
    // Captions and notes also come as text files named after their images.
    if (
      withRows.length <=
      files.filter(({ rows, strayLines }) => rows.length === 0 && strayLines.length > 0).length / 2
    ) {
      return rotated
        ? [{ path: rotated.path, error: unsupportedAnnotations(rotated.path, 'rotated boxes', EXPORT_AGAIN) }]
        : [];
    }
    const projects = await attempt({ path: withRows[0].path }, () => readYoloProjects(context));
    if (isFailure(projects)) return [projects];
    const rows = withRows.flatMap((file) => file.rows);
    const relative =
      rows.filter(({ numbers }) => numbers.slice(0, 4).every((value) => value < 2)).length >= rows.length / 2;
    const long = relative ? undefined : withRows.find((file) => file.rows.some(({ numbers }) => numbers.length > 5));
    if (long && !options.boxFormat) {
      const kind = 'lines of many numbers in pixels, as in KITTI or VisDrone';
      return [{ path: long.path, error: unsupportedAnnotations(long.path, kind, EXPORT_AGAIN) }];
    }
    const format = options.boxFormat ?? (relative ? 'cxcywh' : undefined);
    if (!format)
      return [{ path: withRows[0].path, error: boxFormatQuestion(withRows[0].path, rows[0].numbers.slice(0, 4)) }];

    return Promise.all(
      [...groupBy(files, ({ path }) => folderOf(path))].map(([folder, group]) => {
        const place = annotationFolder(context, folder);
        return attempt(place, () =>
          toSet(place, group, { project: projectOf(folder, projects), format, relative }, context),
        );
      }),
    );
  },
};

function parseLabels(path: string, text: string): LabelFile {
  const file: LabelFile = { path, rows: [], strayLines: [] };
  for (const line of linesOf(text)) {
    // A comma is a decimal one where spaces already separate the numbers.
    const spaced = line.split(/[,;]?\s+/);
    const words = spaced.length >= 5 ? spaced : line.split(/\s*[,;]\s*/);
    // A class given by name may have spaces in it.
    const nameLength = Math.max(
      1,
      words.findIndex((word) => Number.isFinite(parseNumber(word))),
    );
    const [label, numbers] = [words.slice(0, nameLength).join(' '), words.slice(nameLength).map(parseNumber)];
    const isRow = numbers.length >= 4 && numbers.every(Number.isFinite);
    if (isRow)
      file.rows.push({ label: Number.isInteger(parseNumber(label)) ? String(parseNumber(label)) : label, numbers });
    else file.strayLines.push(line);
  }
  return file;
}

function toSet(
  place: AnnotationFolder,
  files: LabelFile[],
  { project, format, relative }: { project: YoloProject; format: BoxFormat; relative: boolean },
  context: ReadContext,
): AnnotationSet {
  const { images, problems } = locateImages(
    context,
    place,
    files.map(({ path }) => ({ name: stemOf(path) })),
  );
  const { names } = project;
  const entries = files.flatMap(({ path, rows, strayLines }, at): Entry[] => {
    const file = images[at];
    if (!file) return [];
    const report = (message: string): void => void problems.push({ kind: 'bad-annotation', file: file.path, message });
    for (const line of strayLines)
      report(`The line "${line.slice(0, 60)}" of ${path} is not a class and a box. It is skipped.`);
    const boxes = rows.flatMap(({ label, numbers }): RawBox[] => {
      const name = names.get(label) ?? label;
      if (names.size > 0 && !names.has(label) && Number.isFinite(Number(label))) {
        report(
          `${path} has a box of class ${label}, but ${project.path} names ${counted(names.size, 'class', 'classes')}. It is skipped.`,
        );
        return [];
      }
      // A fifth number is a score or a track. Three points or more are an outline.
      const isOutline = numbers.length >= 6 && numbers.length % 2 === 0 && !project.hasKeypoints;
      return [isOutline ? boxAround(numbers, name) : boxFrom(numbers, format, name)];
    });
    // Without any usable line, the image would pass for one that shows nothing.
    return boxes.length === 0 && rows.length + strayLines.length > 0
      ? []
      : [{ file, split: project.splitOf(file), boxes, relative }];
  });

  const described = new Set(images);
  const folders = new Set(entries.map(({ file }) => folderOf(file.path)));
  const backgrounds = [...folders]
    .flatMap((folder) => context.index.imagesIn(folder))
    .filter((image) => !described.has(image));
  for (const file of backgrounds) entries.push({ file, split: project.splitOf(file), boxes: [] });
  if (backgrounds.length > 0) {
    const message = `${place.path} has no label file for ${counted(backgrounds.length, 'image')}, used as background as YOLO does.`;
    problems.push({
      kind: 'unlabelled-image',
      file: backgrounds[0].path,
      message,
      related: backgrounds.slice(1, 8).map(({ path }) => path),
    });
  }
  const classes = [...names].map(([id, name]) => ({ name, id: Number(id) }));
  return {
    path: place.path,
    split: place.split,
    task: 'detection',
    classes: names.size > 0 ? classes : undefined,
    entries,
    problems,
  };
}
