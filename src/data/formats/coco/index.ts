import { counted } from '../../../common/counted';
import { distinct, groupBy } from '../../collections';
import type { Problem } from '../../dataset';
import { listOf } from '../../list-of';
import { mapWithProgress } from '../../map-with-progress';
import type { BoxFormat } from '../../reading/dataset-reading';
import { folderOf, nameOf } from '../../sources/paths';
import { foldersOfSidecars, foundFiles, mergeSets, namedFiles, type AnnotationFile } from '../annotation-files';
import { boxFrom } from '../boxes';
import { streamJsonLists } from '../json-stream';
import { locateImages } from '../locate-images';
import { endOf, startOf } from '../peek';
import {
  attempt,
  badAnnotations,
  needsLabels,
  unsupportedAnnotations,
  type AnnotationSet,
  type Entry,
  type Failure,
  type FormatReader,
  type ReadContext,
} from '../reader';
import { CocoContents, formatNamed } from './contents';

/** The names that Roboflow, COCO itself and CVAT give the file with the boxes. */
const STANDARD_NAME = /^(_annotations\.coco|instances_\w+)\.json$/i;
const OTHER_OFFICIAL_NAME = /^(captions|person_keypoints|stuff|panoptic|image_info|labels)_/i;
const MARK = /"(image_id|category_id)"\s*:[^]*"(images|categories)"\s*:|"images"\s*:\s*\[[^]*"file_?name"/;
/** The outlines in a larger file would take more memory than a tab can spare. */
const MOST_BYTES_WITH_SHAPES = 2 ** 27;

/** COCO JSON: boxes, polygons or masks for detection, and bare categories for classification. */
export const cocoReader: FormatReader = {
  name: 'coco',
  title: 'COCO JSON',
  tasks: ['detection', 'classification'],
  async read(context) {
    const named = namedFiles(context, 'AnnFile');
    const found = withoutOtherKinds(foundFiles(context, 'json'), context).filter(
      ({ file, split }) => named.length === 0 || (split && !named.some((it) => it.split === split || it.file === file)),
    );
    const results: (AnnotationSet | Failure)[] = [];
    for (const source of [...named, ...found]) results.push(...(await readFile(source, context)));
    for (const folder of named.length > 0 ? [] : await foldersOfSidecars(context, ['json'], MARK)) {
      const own = await mapWithProgress(folder.files, 'Reading annotations', context.job, (file) =>
        readFile({ file, path: file.path, split: folder.split, isNamed: false }, { ...context, job: {} }),
      );
      results.push(...mergeSets(folder, own.flat()));
    }
    return results;
  },
};

async function readFile(source: AnnotationFile, context: ReadContext): Promise<(AnnotationSet | Failure)[]> {
  const start = await startOf(source.file);
  const contents = new CocoContents({
    // Where the whole file states it, that comes before the annotations.
    format: formatNamed(/"b?box_?(?:format|mode)"\s*:\s*"([^"]+)"/.exec(start.split('"annotations"')[0])?.[1]),
    keepsShapes: source.file.size <= MOST_BYTES_WITH_SHAPES,
  });
  const failure = await attempt(source, async () => {
    await streamJsonLists(source.file, contents.handlers, { ...context.job, encoding: context.options.encoding });
    return undefined;
  });
  // Other JSON files lie beside datasets, and need be neither COCO nor valid.
  const isBrokenCoco = failure && (contents.lists.size > 0 || failure.error.code === 'dataset-too-large');
  const isCoco = isBrokenCoco || contents.images.length > 0 || contents.boxes.size > 0;
  if (!(source.isNamed || STANDARD_NAME.test(nameOf(source.path)) || isCoco)) return [];
  // Label Studio signs its files, and calls them result.json with an `ignore` in each annotation.
  const signature =
    nameOf(source.path) === 'result.json' ? /Label Studio|"ignore"\s*:/ : /"contributor"\s*:\s*"Label Studio"/;
  const isDrawnUpright = signature.test(start + (await endOf(source.file)));
  return [failure ?? (await attempt(source, () => ({ ...toSet(contents, source, context), isDrawnUpright })))];
}

/** COCO's boxes are a corner and a size. Where nearly every area or outline says two corners, they are read as those. */
function settleOrder({ format, areas, boxes }: CocoContents): BoxFormat {
  if (format || areas.ofCorners <= areas.other * 10) return format ?? 'xywh';
  for (const box of [...boxes.values()].flat())
    if (box.numbers) Object.assign(box, boxFrom(box.numbers, 'xyxy', box.label));
  return 'xyxy';
}

/** COCO's own download has 300 MB of captions and keypoints beside the boxes, which are better left unread. */
function withoutOtherKinds(files: AnnotationFile[], { options }: ReadContext): AnnotationFile[] {
  if (needsLabels(options.task)) return files;
  const folders = new Set(
    files.filter(({ path }) => /^instances_/i.test(nameOf(path))).map(({ path }) => folderOf(path)),
  );
  return files.filter(({ path }) => !(folders.has(folderOf(path)) && OTHER_OFFICIAL_NAME.test(nameOf(path))));
}

function checkKind({ lists, images, boxes, labels, kinds }: CocoContents, path: string): void {
  if (images.length === 0) {
    throw badAnnotations(path, lists.has('images') ? 'it lists no images' : 'expected COCO JSON with a list "images"');
  }
  if (boxes.size > 0) return;
  if (kinds.has('captions')) throw unsupportedAnnotations(path, 'captions');
  if (kinds.has('panoptic')) throw unsupportedAnnotations(path, 'panoptic segmentation', 'Use the instances file.');
  if (kinds.has('keypoints')) throw unsupportedAnnotations(path, 'keypoints without boxes');
  if (kinds.has('shapes')) throw badAnnotations(path, 'no "bbox" in it is four numbers');
  if (labels.size === 0) throw unsupportedAnnotations(path, 'a list of images and no annotations, so no box');
}

function toSet(contents: CocoContents, source: AnnotationFile, context: ReadContext): AnnotationSet {
  const { path, split } = source;
  checkKind(contents, path);
  const hasBoxes = contents.boxes.size > 0;
  const boxFormat = settleOrder(contents);
  const { images, problems } = locateImages(context, source, contents.images);
  const report = (file: string, message: string): void => void problems.push({ kind: 'bad-annotation', file, message });
  const { classes, nameById } = classesOf(contents);
  const byId = groupBy(contents.images, (image) => String(image.id));

  const entries = contents.images.flatMap((image, at): Entry[] => {
    const file = images[at];
    const id = String(image.id);
    const namesakes = byId.get(id)!;
    if (!file || (namesakes[0] !== image && namesakes[0].name === image.name)) return [];
    if (namesakes.some((other) => other.name !== image.name)) {
      report(
        file.path,
        `${path} gives the id ${id} to several images, so it is unclear whose the annotations are. It is skipped.`,
      );
      return [];
    }
    const isKnown = (category: string): boolean => {
      if (!nameById.has(category))
        report(file.path, `An annotation has category ${category}, which ${path} does not list. It is skipped.`);
      return nameById.has(category);
    };
    const bare = contents.labels.get(id) ?? [];
    if (!hasBoxes) {
      return [{ file, imageId: image.id, labels: bare.filter(isKnown).map((label) => nameById.get(label)!) }];
    }
    if (bare.length > 0)
      report(
        file.path,
        `${path} gives it ${counted(bare.length, 'annotation')} with neither box nor outline, left out.`,
      );
    const boxes = (contents.boxes.get(id) ?? []).filter((box) => isKnown(box.label));
    for (const box of boxes) box.label = nameById.get(box.label)!;
    return [{ file, imageId: image.id, declared: image.declared, boxes }];
  });
  problems.push(...strayAnnotations(contents, byId, path));

  const rank = source.isNamed ? 4 : STANDARD_NAME.test(nameOf(path)) ? 3 : contents.kinds.has('keypoints') ? 1 : 2;
  const common = { path, split, classes, entries, problems };
  return hasBoxes ? { ...common, task: 'detection', boxFormat, rank } : { ...common, task: 'classification' };
}

function classesOf({ categories, boxes, labels }: CocoContents): Pick<AnnotationSet, 'classes'> & {
  nameById: Map<string, string>;
} {
  const used = new Set([...labels.values()].flat());
  for (const group of boxes.values()) for (const box of group) used.add(box.label);
  const listed =
    categories.length > 0 ? categories : [...used].map((id) => ({ id: Number(id) || id, name: id, parent: '' }));
  // Roboflow puts the project's name first, as the parent of the real categories.
  const children = groupBy(listed, ({ parent }) => parent);
  const real = listed.filter(
    (category) => used.has(String(category.id)) || !children.get(category.name)?.some((child) => child !== category),
  );
  if (real.every(({ id }) => Number.isFinite(Number(id)))) real.sort((a, b) => Number(a.id) - Number(b.id));
  return {
    classes: real.map(({ id, name }) => ({ id, name })),
    nameById: new Map(real.map(({ id, name }) => [String(id), name])),
  };
}

function strayAnnotations({ boxes, labels }: CocoContents, images: Map<string, unknown>, path: string): Problem[] {
  const ids = distinct([...boxes.keys(), ...labels.keys()]).filter((id) => !images.has(id));
  const message = `Annotations refer to the image ids ${listOf(ids)}, which the file does not list. They are skipped.`;
  return ids.length > 0 ? [{ kind: 'bad-annotation', file: path, message }] : [];
}
