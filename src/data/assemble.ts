import { counted } from '../common/counted';
import { TabtrainError } from '../common/errors';
import { createClassMap, type ClassMap } from './class-map';
import { distinct, groupBy, mostCommon } from './collections';
import {
  allSamples,
  mapSplits,
  SPLIT_NAMES,
  type CocoId,
  type Dataset,
  type Problem,
  type Sample,
  type SplitName,
} from './dataset';
import type { Annotations } from './formats/read-annotations';
import type { AnnotationSet, Entry, ReadContext } from './formats/reader';
import { fitBoxes, isInStoredFrame } from './health/fit-boxes';
import { scanImages, type ImageFacts } from './health/scan-images';
import { folderOf } from './sources/paths';
import type { SourceFile } from './sources/source-file';

const NONE = Object.freeze([]);
/** A folder with more unlabelled images than this gets one line in the report. */
const LISTED_ONE_BY_ONE = 10;

/** Checks annotations against their images, and makes a dataset of what is usable. */
export async function assembleDataset(annotations: Annotations, context: ReadContext): Promise<Dataset> {
  const { options, job, index } = context;
  const splitOf = splitRule(annotations.sets, context);
  const hasTraining = (set: AnnotationSet): number =>
    Number(set.entries.some((entry) => splitOf(set, entry) === 'train'));
  const sets = annotations.sets.toSorted((a, b) => hasTraining(b) - hasTraining(a));
  const entries = sets.flatMap((set) => set.entries);
  const { task } = sets[0];
  const classMap = createClassMap(sets, (set, entry) => splitOf(set, entry) === 'train', options.classIds);
  const multiLabel = task === 'classification' && isMultiLabel(sets, options.multiLabel);

  const toScan = distinct(entries.filter((entry) => !entry.known).map((entry) => entry.file));
  const scan = await scanImages(toScan, { ...job, verifyImages: options.verifyImages });
  const factsOf = (entry: Entry): ImageFacts | undefined => entry.known ?? scan.facts.get(entry.file);
  const problems = [...annotations.problems, ...sets.flatMap((set) => set.problems), ...scan.problems];
  // One tool drew all the boxes, so the images that show which way it faced them speak for the rest.
  const usualFrame = mostCommon(
    entries.flatMap((entry) => (entry.boxes && factsOf(entry) ? (isInStoredFrame(entry, factsOf(entry)!) ?? []) : [])),
  );

  const splits = mapSplits((): Sample[] => []);
  const unlabelled: SourceFile[] = [];
  for (const set of sets) {
    const categoryIds = categoryIdsOf(set, classMap);
    for (const entry of set.entries) {
      const facts = factsOf(entry);
      if (!facts) continue;
      const inStoredFrame = isInStoredFrame(entry, facts) ?? usualFrame ?? false;
      const fitting = { inStoredFrame, labelOf: classMap.indexOf, minArea: options.minBboxArea ?? 0, problems };
      const boxes = task === 'detection' ? fitBoxes(entry, facts, fitting) : NONE;
      const labels = entry.labels
        ? distinct(entry.labels.flatMap((name) => classMap.indexOf(name) ?? [])).sort((a, b) => a - b)
        : NONE;
      if (task === 'classification' && !multiLabel && labels.length === 0) {
        if (entry.labels!.length === 0) unlabelled.push(entry.file);
      } else if (boxes) {
        const coco = entry.imageId === undefined ? undefined : { imageId: entry.imageId, categoryIds };
        const { width, height, contentKey } = facts;
        splits[splitOf(set, entry)].push({
          file: entry.file,
          width,
          height,
          labels,
          boxes,
          contentKey,
          ...(facts.appearance && { appearance: facts.appearance }),
          ...(coco && { coco }),
        });
      }
    }
  }
  const described = new Set(entries.map((entry) => entry.file));
  const reported = new Set(problems.map((problem) => problem.file));
  const strays = index.images.filter((image) => !described.has(image) && !reported.has(image.path));
  const dataset = { task, multiLabel, format: annotations.format, classes: classMap.classes, splits };
  checkUsable(dataset, sets[0].path, problems);
  return { ...dataset, problems: [...problems, ...unlabelledProblems([...unlabelled, ...strays])] };
}

/** An image's own split goes before its annotation file's, and that before its folder's. */
function splitRule(
  sets: AnnotationSet[],
  { index, options }: ReadContext,
): (set: AnnotationSet, entry: Entry) => SplitName {
  const stated = (set: AnnotationSet, entry: Entry): SplitName =>
    entry.split ?? set.split ?? index.splitOfImage(entry.file) ?? 'train';
  const present = new Set(sets.flatMap((set) => distinct(set.entries.map((entry) => stated(set, entry)))));
  // Someone who hands over only val2017 means to train on it.
  const first = SPLIT_NAMES.find((split) => present.has(split)) ?? 'train';
  const promoted = (options[`${first}Csv`] ?? options[`${first}AnnFile`]) ? undefined : first;
  return (set, entry) => (stated(set, entry) === promoted ? 'train' : stated(set, entry));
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
  if (task === 'detection' && !samples.some(({ boxes }) => boxes.some((box) => !box.crowd))) {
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
