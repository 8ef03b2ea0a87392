// Puts a reading into words, and lists what about it can be changed.
import { counted } from '../../common/counted';
import { distinct, groupBy } from '../collections';
import type { Problem } from '../dataset';
import { BOX_ORDERS } from '../formats/boxes';
import { namePatterns } from '../formats/file-names';
import { needsBoxes, type AnnotationSet, type ReadContext } from '../formats/reader';
import { listOf } from '../list-of';
import { hasNumbers } from './box-sense';
import type { Choice } from './choose-reading';
import {
  BOX_FORMATS,
  BOX_UNITS,
  type DatasetReading,
  type ReadingControl,
  type ReadingOptions,
} from './dataset-reading';
import { titleOf, type Splitting } from './splits';

type Offer = ReadingControl['choices'][number];

/** What the images showed when they were checked. */
export interface Outcome {
  problems: readonly Problem[];
  unlabelled: number;
  /** Of the photos with boxes and an EXIF orientation: whether most boxes were turned with them. */
  areBoxesTurned?: boolean;
}

const UNIT_TITLES = { pixels: 'Pixels', fractions: 'Fractions of the image', percent: 'Percent of the image' };
const capitalized = (text: string): string => text.charAt(0).toUpperCase() + text.slice(1);
const offer = (label: string, options: ReadingOptions, isCurrent = false): Offer => ({ label, options, isCurrent });

function originsOf(sets: AnnotationSet[], originOf: (set: AnnotationSet) => string | undefined): string {
  const phrases = [...groupBy(sets, originOf)].map(([origin, group]) =>
    group[0].files?.length === 0 ? origin : `${origin} in ${listOf(group.map(({ path }) => path))}`,
  );
  return capitalized(phrases.join(', and '));
}

export function describeReading(
  choice: Choice,
  splitting: Splitting,
  outcome: Outcome,
  context: ReadContext,
): DatasetReading {
  const { sets } = choice;
  const namesFiles = distinct(sets.flatMap(({ namesFile }) => namesFile ?? []));
  const labelled = originsOf(sets, (set) => (set.columns?.current === '' ? 'one class for all boxes' : set.origin));
  const controls = [
    labelControl(choice, context),
    namesControl(namesFiles, context),
    imagesControl(choice, context),
    ...boxControls(sets, outcome),
    splitControl(splitting, context),
  ];
  return {
    labels: labelled + (namesFiles.length > 0 ? `, with names from ${listOf(namesFiles)}` : ''),
    ...(needsBoxes(sets[0].task) && { boxes: describeBoxes(sets, outcome) }),
    splits: capitalized(splitting.origins.join(', and ')) || 'None: validation images are held out at training',
    unused: unusedParts(choice, splitting, outcome, context),
    controls: controls.filter(({ choices }) => choices.length > 1),
  };
}

function describeBoxes(sets: AnnotationSet[], { areBoxesTurned }: Outcome): string {
  const [numbered] = sets.filter(hasNumbers);
  const hasShapes = sets.some(({ entries }) =>
    entries.some(({ boxes }) => boxes?.some((box) => box.shape && !box.numbers)),
  );
  const details = [
    numbered &&
      `${BOX_ORDERS[numbered.boxFormat!].title}, in ${UNIT_TITLES[numbered.boxUnits ?? 'pixels'].toLowerCase()}`,
    hasShapes && 'Outlines and masks give the box around them',
    areBoxesTurned && 'Turned with their photos, by EXIF orientation',
  ];
  return [originsOf(sets, (set) => set.boxOrigin ?? set.origin), ...details.filter(Boolean)].join('. ');
}

function unusedParts(
  choice: Choice,
  { source }: Splitting,
  outcome: Outcome,
  { masks }: ReadContext,
): DatasetReading['unused'] {
  const reasons = new Map(
    outcome.problems.map(({ file, message }) => [file, message.replace(/^It is not used[.:] /, '')]),
  );
  const files = choice.leftovers
    .filter(({ paths }) => !source?.paths.includes(paths[0]))
    .map(({ what, paths, holds }) => ({
      what,
      why:
        reasons.get(paths[0]) ??
        (holds ? 'It is about the images, but gives nothing that this reading uses' : 'Nothing in it is read'),
    }));
  const [mask] = masks.keys();
  return [
    ...choice.sets.flatMap(({ unused }) => unused ?? []),
    ...files,
    ...(mask ? [{ what: `${counted(masks.size, 'image')} such as ${mask.path}`, why: 'Segmentation masks' }] : []),
    ...(outcome.unlabelled > 0 ? [{ what: counted(outcome.unlabelled, 'image'), why: 'No label' }] : []),
  ];
}

function labelControl({ format, sets, losers, folders }: Choice, { index, options }: ReadContext): ReadingControl {
  const [{ task, columns, origin }] = sets;
  const isLabelled = !needsBoxes(task);
  const current = columns?.current;
  const tables = isLabelled && !columns ? losers.filter((set) => set.task === task) : sets;
  const names = distinct(tables.flatMap((set) => set.columns?.all.map(({ name }) => name) ?? []));
  const patterns = isLabelled && format !== 'teachable' ? namePatterns(index) : [];
  const classes = sets[0].entries.map(({ labels }) => labels?.[0]);
  const isPatternUsed = (pattern: string, found: string[]): boolean =>
    format === 'names' &&
    (options.labelPattern === undefined
      ? found.every((name) => classes.includes(name))
      : options.labelPattern === pattern);
  const choices = [
    ...names.slice(0, 50).map((name) => offer(`The column "${name}"`, { labelColumn: name }, name === current)),
    ...(!isLabelled && columns ? [offer('One class for all boxes', { labelColumn: '' }, current === '')] : []),
    ...(isLabelled && folders ? [offer("The folders' names", { format: 'folders' }, format === 'folders')] : []),
    ...patterns.map(({ pattern, classes: found }) =>
      offer(`The images' names: ${listOf(found)}`, { labelPattern: pattern }, isPatternUsed(pattern, found)),
    ),
  ];
  const replaces = ['format', 'labelColumn', 'labelColumns', 'labelPattern'] as const;
  const isForced = replaces.some((name) => options[name] !== undefined);
  const own = Object.fromEntries(
    replaces.flatMap((name) => (options[name] === undefined ? [] : [[name, options[name]]])),
  );
  if (!choices.some(({ isCurrent }) => isCurrent)) choices.unshift(offer(capitalized(origin!), own, true));
  if (isForced && choices.length > 0) choices.push(offer('Work it out again', {}));
  return { title: 'Labels from', replaces: [...replaces], choices };
}

function namesControl([file]: string[], { options }: ReadContext): ReadingControl {
  const isOff = options.classNamesFile === '';
  const named = offer(file ?? 'A file of names', options.classNamesFile ? { classNamesFile: file } : {}, !isOff);
  const choices = file || isOff ? [named, offer('The numbers', { classNamesFile: '' }, isOff)] : [];
  return { title: 'Class names', replaces: ['classNamesFile'], choices };
}

function imagesControl({ sets, format }: Choice, { masks, options }: ReadContext): ReadingControl {
  const isOn = options.keepAllImages === true;
  const leavesSome = (masks.size > 0 && format === 'folders') || sets.some(({ hasPlaceholders }) => hasPlaceholders);
  const choices = [offer('Leave them out', {}, !isOn), offer('Train on them too', { keepAllImages: true }, isOn)];
  return {
    title: 'Masks and unsorted images',
    replaces: ['keepAllImages'],
    choices: isOn || leavesSome ? choices : [],
  };
}

function boxControls(sets: AnnotationSet[], { areBoxesTurned }: Outcome): ReadingControl[] {
  const [set] = sets.filter(hasNumbers);
  const orders = BOX_FORMATS.map((boxFormat) =>
    offer(BOX_ORDERS[boxFormat].title, { boxFormat }, boxFormat === set?.boxFormat),
  );
  const units = BOX_UNITS.map((boxUnits) => offer(UNIT_TITLES[boxUnits], { boxUnits }, boxUnits === set?.boxUnits));
  const frames = [
    offer('The upright photo', { boxFrame: 'upright' }, !areBoxesTurned),
    offer('Its pixels as stored', { boxFrame: 'stored' }, areBoxesTurned),
  ];
  return [
    { title: 'Box order', replaces: ['boxFormat'], choices: set ? orders : [] },
    { title: 'Box units', replaces: ['boxUnits'], choices: set ? units : [] },
    { title: 'Boxes were drawn on', replaces: ['boxFrame'], choices: areBoxesTurned === undefined ? [] : frames },
  ];
}

function splitControl({ origins, source, sources }: Splitting, { index, options }: ReadContext): ReadingControl {
  const { splitSource } = options;
  const hasFolders = distinct(index.images.map((image) => index.splitOfImage(image) ?? 'train')).length > 1;
  const others = sources.filter((it) => it !== source || splitSource !== undefined);
  const choices = [
    offer(
      splitSource === undefined && origins.length > 0 ? capitalized(origins.join(', and ')) : 'As the files say',
      {},
      splitSource === undefined,
    ),
    ...others.map((it) => offer(capitalized(titleOf(it)), { splitSource: it.paths[0] }, it === source)),
    ...(hasFolders && (splitSource || origins.join() !== "the folders' names")
      ? [offer("The folders' names", { splitSource: 'folders' }, splitSource === 'folders')]
      : []),
    ...(origins.length > 0 || splitSource
      ? [offer('None: hold out at training', { splitSource: 'none' }, splitSource === 'none')]
      : []),
  ];
  return { title: 'Splits from', replaces: ['splitSource'], choices };
}
