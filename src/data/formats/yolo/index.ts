import { counted } from '../../../common/counted';
import { TabtrainError } from '../../../common/errors';
import { distinct, groupBy } from '../../collections';
import { listOf } from '../../list-of';
import { mapWithProgress } from '../../map-with-progress';
import { parseNumber } from '../../sources/numbers';
import { folderOf, stemOf } from '../../sources/paths';
import { linesOf, readText } from '../../sources/text';
import { annotationFolder, type AnnotationFolder } from '../annotation-files';
import { polygonBox, writtenBox } from '../boxes';
import { candidatesFor, locateImages } from '../locate-images';
import { attempt, EXPORT_AGAIN, isFailure, unsupportedAnnotations } from '../reader';
import type { AnnotationSet, Entry, Failure, FormatReader, RawBox, ReadContext } from '../reader';
import { chooseProject } from './choose-project';
import { endWithTrackIds, kindOfLongLines } from './long-lines';
import { isNamesFile, readYoloProjects, type YoloProject } from './project';

/** How all the label files of a source are read. */
interface LineFormat {
  /** The numbers are fractions, as YOLO has them. Otherwise their order is open. */
  relative: boolean;
  /** The points of a line that is an outline. */
  outlineOf(numbers: number[]): number[] | undefined;
}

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
  title: 'YOLO labels',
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
      if (rotated)
        return [{ path: rotated.path, error: unsupportedAnnotations(rotated.path, 'rotated boxes', EXPORT_AGAIN) }];
      return files.length > 0 && files.every(({ strayLines }) => strayLines.length === 0)
        ? [allEmpty(files, context)]
        : [];
    }
    const place = { path: withRows[0].path };
    const projects = await attempt(place, () => readYoloProjects(context));
    if (isFailure(projects)) return [projects];
    const format = await attempt(place, () => lineFormatOf(withRows, projects, context));
    if (isFailure(format)) return [format];

    const byFolder = groupBy(files, ({ path }) => folderOf(path));
    const labels = distinct(withRows.flatMap(({ rows }) => rows.map(({ label }) => label)));
    return Promise.all(
      [...byFolder].map(([folder, group]) => {
        const own = annotationFolder(context, folder);
        return attempt(own, () => {
          const choice = chooseProject(folder, projects, { labelFolders: [...byFolder.keys()], labels }, context);
          return toSet(own, group, { ...format, ...choice }, context);
        });
      }),
    );
  },
};

/** With a list of classes beside them, the files were meant to hold boxes, and nothing else should stand in. */
function allEmpty(files: LabelFile[], { index }: ReadContext): Failure {
  const isMeant = index.others.some(({ path }) => isNamesFile(path) || /data(set)?\.ya?ml$/i.test(path));
  const message =
    `All ${counted(files.length, 'label file')}, such as ${files[0].path}, are empty, so there is no box to train on. ` +
    'CVAT writes empty YOLO files for polygons and masks: export those as COCO or CVAT XML.';
  return { path: files[0].path, error: new TabtrainError(isMeant ? 'bad-annotations' : 'no-labels', message) };
}

function lineFormatOf(files: LabelFile[], projects: YoloProject[], { options }: ReadContext): LineFormat {
  const lines = files.flatMap(({ rows }) => rows.map(({ numbers }) => numbers));
  const relative =
    lines.filter((numbers) => numbers.slice(0, 4).every((value) => value < 2)).length >= lines.length / 2;
  // A fifth number is a score or a track.
  const long = lines.filter((numbers) => numbers.length > 5);
  const path = files.find(({ rows }) => rows.some(({ numbers }) => numbers.length > 5))?.path ?? '';
  if (long.length > 0 && !relative && !options.boxFormat && !options.yoloLines)
    throw unsupportedAnnotations(path, 'lines of many numbers in pixels, as in VisDrone', EXPORT_AGAIN);
  const isStated = projects.some(({ hasKeypoints }) => hasKeypoints);
  const kind = options.yoloLines ?? (isStated ? 'box' : relative ? kindOfLongLines(long, path) : 'outline');
  const trailing = relative && endWithTrackIds(long) ? 1 : 0;
  return {
    relative,
    outlineOf(numbers) {
      // An odd number at the end is a score.
      const length = 2 * Math.floor((numbers.length - trailing) / 2);
      return kind === 'outline' && length >= 6 && (relative || length === numbers.length)
        ? numbers.slice(0, length)
        : undefined;
    },
  };
}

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
  { project, rivals, relative, outlineOf }: LineFormat & ReturnType<typeof chooseProject>,
  context: ReadContext,
): AnnotationSet {
  const { images, problems } = locateImages(
    context,
    place,
    files.map(({ path }) => ({ name: stemOf(path) })),
  );
  const { names } = project;
  const boxFormat = relative ? 'cxcywh' : undefined;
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
      const outline = outlineOf(numbers);
      return [outline ? polygonBox([outline], name)! : writtenBox(numbers.slice(0, 4), boxFormat, name)];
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
  for (const { path } of rivals) {
    const message = `It names the classes otherwise, and is not used${names.size > 0 ? `: ${project.path} is` : ''}.`;
    problems.push({ kind: 'ignored-file', file: path, message });
  }
  const spare = files.some(({ rows }) =>
    rows.some(({ numbers }) => numbers.length > (outlineOf(numbers)?.length ?? 4)),
  );
  const splitFiles = project.lists.length > 0 ? project.lists : project.findsImages ? [project.path] : [];
  return {
    path: place.path,
    split: place.split,
    files: [...files.map(({ path }) => path), project.path, ...project.lists],
    namesFile: names.size > 0 ? project.path : undefined,
    splitOrigin: splitFiles.length > 0 ? `the paths in ${listOf(splitFiles)}` : undefined,
    unused: spare
      ? [{ what: `The numbers after each box or outline in ${place.path}`, why: 'Keypoints or scores' }]
      : [],
    boxFormat,
    boxUnits: relative ? 'fractions' : undefined,
    task: 'detection',
    classes: names.size > 0 ? classes : undefined,
    entries,
    problems,
  };
}
