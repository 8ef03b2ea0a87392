import { counted } from '../common/counted';
import { TabtrainError } from '../common/errors';
import { createClassMap, type ClassMap } from './class-map';
import { distinct, groupBy } from './collections';
import { allSamples, mapSplits, type CocoId, type Dataset, type Problem, type Sample, type SplitName } from './dataset';
import { needsBoxes, type AnnotationSet, type Entry, type ReadContext } from './formats/reader';
import { scanImages, type ImageFacts } from './health/scan-images';
import { folderOf } from './sources/paths';
import type { SourceFile } from './sources/source-file';
import { fitBoxes, storedFrameRule } from './targets/boxes/fit';

const NONE = Object.freeze([]);
/** A folder with more unlabelled images than this gets one line in the report. */
const LISTED_ONE_BY_ONE = 10;

interface Assembled {
  dataset: Dataset;
  unlabelled: number;
  /** Of the photos with boxes and an EXIF orientation: whether most boxes were turned with them. */
  areBoxesTurned?: boolean;
}

/** Checks annotations against their images, and makes a dataset of what is usable. */
export async function assembleDataset(
  annotations: { format: string; sets: AnnotationSet[]; problems: Problem[] },
  splitOf: (set: AnnotationSet, entry: Entry) => SplitName,
  { options, job, index, masks }: ReadContext,
): Promise<Assembled> {
  const hasTraining = (set: AnnotationSet): number =>
    Number(set.entries.some((entry) => splitOf(set, entry) === 'train'));
  const sets = annotations.sets.toSorted((a, b) => hasTraining(b) - hasTraining(a));
  const entries = sets.flatMap((set) => set.entries);
  const { task } = sets[0];
  const classMap = createClassMap(sets, (set, entry) => splitOf(set, entry) === 'train', options.classIds);
  const multiLabel = !needsBoxes(task) && isMultiLabel(sets, options.multiLabel);

  const toScan = distinct(entries.filter((entry) => !entry.known).map((entry) => entry.file));
  const scan = await scanImages(toScan, { ...job, verifyImages: options.verifyImages });
  const factsOf = (entry: Entry): ImageFacts | undefined => entry.known ?? scan.facts.get(entry.file);
  const problems = [...annotations.problems, ...sets.flatMap((set) => set.problems), ...scan.problems];
  const oriented = entries.filter((entry) => entry.boxes && (factsOf(entry)?.orientation ?? 1) > 1);
  const isStored = storedFrameRule(oriented.map((entry) => [entry, factsOf(entry)!]));
  const masksOf = groupBy(masks.keys(), (mask) => masks.get(mask));

  const splits = mapSplits((): Sample[] => []);
  const unlabelled: SourceFile[] = [];
  let turnedCount = 0;
  for (const set of sets) {
    const categoryIds = categoryIdsOf(set, classMap);
    for (const entry of set.entries) {
      const facts = factsOf(entry);
      if (!facts) continue;
      const { file, recording, imageId } = entry;
      const inStoredFrame = options.boxFrame
        ? options.boxFrame === 'stored'
        : !set.isDrawnUpright && isStored(entry, facts);
      if (inStoredFrame && (facts.orientation ?? 1) > 1) turnedCount++;
      const fitting = { inStoredFrame, labelOf: classMap.indexOf, minArea: options.minBboxArea ?? 0, problems };
      const boxes = entry.boxes ? fitBoxes(entry, facts, fitting) : NONE;
      const labels = entry.labels
        ? distinct(entry.labels.flatMap((name) => classMap.indexOf(name) ?? [])).sort((a, b) => a - b)
        : NONE;
      if (entry.labels && !multiLabel && labels.length === 0) {
        if (entry.labels.length === 0) unlabelled.push(file);
      } else if (boxes) {
        const { width, height, contentKey, appearance } = facts;
        splits[splitOf(set, entry)].push({
          file,
          width,
          height,
          labels,
          boxes,
          contentKey,
          ...(appearance && { appearance }),
          ...(recording && { recording }),
          ...(masksOf.has(file) && { masks: masksOf.get(file) }),
          ...(imageId !== undefined && { coco: { imageId, categoryIds } }),
        });
      }
    }
  }
  const described = new Set(entries.map((entry) => entry.file));
  const reported = new Set(problems.map((problem) => problem.file));
  const skipped = [
    ...unlabelled,
    ...index.images.filter((image) => !described.has(image) && !reported.has(image.path)),
  ];
  const dataset = { task, multiLabel, format: annotations.format, classes: classMap.classes, splits };
  checkUsable(dataset, sets[0].path, problems);
  return {
    dataset: {
      ...dataset,
      problems: [...problems, ...tinyBoxes(dataset, sets[0].path), ...unlabelledProblems(skipped)],
    },
    unlabelled: skipped.length,
    areBoxesTurned: oriented.length > 0 ? turnedCount > oriented.length / 2 : undefined,
  };
}

/** No reading makes sense of boxes that are mostly smaller than a pixel. */
function tinyBoxes(dataset: Pick<Dataset, 'splits'>, file: string): Problem[] {
  const boxes = allSamples(dataset).flatMap((sample) => sample.boxes);
  const tiny = boxes.filter(({ width, height }) => width < 1 && height < 1).length;
  const message = `${counted(tiny, 'box is', 'boxes are')} smaller than a pixel. Check their units, or set boxUnits.`;
  return tiny > boxes.length / 2 ? [{ kind: 'empty-box', file, message }] : [];
}

function isMultiLabel(sets: AnnotationSet[], asked?: boolean): boolean {
  for (const { path, entries } of sets) {
    const several = entries.find(({ labels }) => distinct(labels!).length > 1);
    if (several && asked === false) {
      const message = `multiLabel is false, but ${path} gives ${several.file.path} the labels ${several.labels!.join(', ')}.`;
      throw new TabtrainError('wrong-task', message);
    }
    if (several) return true;
  }
  return asked ?? sets.some((set) => set.multiLabel);
}

function categoryIdsOf({ classes = [] }: AnnotationSet, classMap: ClassMap): (CocoId | undefined)[] {
  const ids = new Map(classes.toReversed().map(({ name, id }) => [classMap.indexOf(name), id]));
  return classMap.classes.map((_, index) => ids.get(index));
}

function checkUsable({ task, splits }: Omit<Dataset, 'problems'>, path: string, problems: Problem[]): void {
  const samples = allSamples({ splits });
  const example = problems.findLast(({ kind }) => kind !== 'ignored-file')?.message ?? '';
  if (samples.length === 0)
    throw new TabtrainError('no-usable-images', `No image of ${path} is usable. ${example}`.trim());
  if (needsBoxes(task) && !samples.some(({ boxes }) => boxes.some((box) => !box.crowd))) {
    const hasCrowds = samples.some(({ boxes }) => boxes.length > 0);
    const cause = hasCrowds ? 'It marks only crowd or stuff regions, not single objects.' : example;
    throw new TabtrainError(
      hasCrowds ? 'unsupported-annotations' : 'no-labels',
      `${path} has no box to train on. ${cause}`.trim(),
    );
  }
}

function unlabelledProblems(files: SourceFile[]): Problem[] {
  return [...groupBy(files, (file) => folderOf(file.path))].flatMap(([folder, group]): Problem[] => {
    const paths = group.map((file) => file.path);
    const kind = 'unlabelled-image';
    if (group.length <= LISTED_ONE_BY_ONE)
      return paths.map((file) => ({ kind, file, message: 'It has no label, and is skipped.' }));
    const message = `${counted(group.length, 'image')} in ${folder || 'the top folder'} have no label, and are skipped.`;
    return [{ kind, file: paths[0], related: paths.slice(1, LISTED_ONE_BY_ONE), message }];
  });
}
