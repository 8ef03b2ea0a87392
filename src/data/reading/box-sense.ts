// Holds the numbers of boxes against their images. A stated order is believed while its boxes lie inside them; an order
// that is not stated is taken only if no other fits.
import { groupBy } from '../collections';
import type { DatasetOptions } from '../dataset-options';
import { areFractions, BOX_ORDERS, scaleBox, writtenBox } from '../formats/boxes';
import { headerOf, spread } from '../formats/peek';
import type { AnnotationSet, Entry, RawBox } from '../formats/reader';
import type { Size } from '../images/pixels';
import { DatasetQuestionError } from '../question';
import { BOX_FORMATS, type BoxFormat, type BoxUnits } from './dataset-reading';

type Numbers = readonly number[];

interface Measures {
  numbers: Numbers[];
  /** Some of the boxes, each with the sizes that its image may have had when it was drawn. */
  placed: { numbers: Numbers; frames: Size[]; relative: boolean }[];
}

const [IMAGES_TO_MEASURE, BOXES_TO_WEIGH] = [64, 5000];
const USUAL: BoxFormat[] = ['xyxy', 'xywh', 'cxcywh'];
/** So many boxes that all have their second corner after the first are not sizes that happen to. */
const BOXES_TO_TELL_CORNERS = 30;
/** Real boxes overhang by this share of the image, or by a pixel or two. */
const OVERHANG = 0.03;

const numbersOf = ({ boxes = [] }: Entry): Numbers[] => boxes.flatMap(({ numbers }) => (numbers ? [numbers] : []));
const shareOf = <T>(items: readonly T[], test: (item: T) => boolean): number =>
  items.length > 0 ? items.filter(test).length / items.length : 1;

export const hasNumbers = ({ entries }: AnnotationSet): boolean =>
  entries.some(({ boxes }) => boxes?.some(({ numbers }) => numbers));

export async function measure(entries: Entry[]): Promise<Measures> {
  const boxed = entries.filter(({ boxes }) => boxes?.some(({ numbers }) => numbers));
  const placed = spread(boxed, IMAGES_TO_MEASURE).map(async (entry) => {
    const header = await headerOf(entry.file);
    if (!header) return [];
    const stored = header.orientation >= 5 ? [{ width: header.height, height: header.width }] : [];
    const frames = [header, ...stored, ...(entry.declared ? [entry.declared] : [])];
    return numbersOf(entry).map((numbers) => ({
      numbers,
      frames,
      relative: entry.relative ?? areFractions(entry.boxes!),
    }));
  });
  return { numbers: spread(boxed, BOXES_TO_WEIGH).flatMap(numbersOf), placed: (await Promise.all(placed)).flat() };
}

/** The share of boxes whose sides come in the right order and whose centres leave room for their sizes. */
function shareWellFormed({ numbers }: Measures, order: BoxFormat): number {
  return shareOf(numbers, (box) => {
    const [x, y, width, height] = BOX_ORDERS[order].toRectangle(box);
    return width >= 0 && height >= 0 && (order !== 'cxcywh' || (x >= -0.01 * width && y >= -0.01 * height));
  });
}

function shareInside({ placed }: Measures, order: BoxFormat, inPercent = false): number {
  return shareOf(placed, ({ numbers, frames, relative }) => {
    const [x, y, width, height] = BOX_ORDERS[order].toRectangle(numbers);
    const fits = (start: number, length: number, side: number): boolean => {
      const limit = inPercent ? 100 : relative ? 1 : side;
      const slack = limit * Math.max(OVERHANG, 1 / side);
      return Math.min(start, start + length) >= -slack && Math.max(start, start + length) <= limit + slack;
    };
    return frames.some((frame) => fits(x, width, frame.width) && fits(y, height, frame.height));
  });
}

/** The orders in which at least this share of the boxes lie inside their images. Rare orders count if few others do. */
export function fittingOrders(measures: Measures, least: number): BoxFormat[] {
  const hasArea = (order: BoxFormat): boolean =>
    shareOf(measures.numbers, (box) => BOX_ORDERS[order].toRectangle(box).slice(2).every(Boolean)) > 0.5;
  const fitting = BOX_FORMATS.filter(
    (order) => shareWellFormed(measures, order) >= 0.98 && shareInside(measures, order) >= least && hasArea(order),
  );
  const usual = fitting.filter((order) => USUAL.includes(order));
  return usual.length > 1 ? usual : fitting;
}

/** In percent, the numbers would fill their images; in pixels they overflow them, or huddle in one corner. */
function couldBePercent(measures: Measures, order: BoxFormat): boolean {
  const { numbers, placed } = measures;
  if (placed.some(({ relative }) => relative) || shareInside(measures, order, true) < 0.98) return false;
  const areLarge = placed.every(({ frames }) => frames.every(({ width, height }) => Math.min(width, height) > 250));
  const areTelling = numbers.length >= BOXES_TO_TELL_CORNERS || numbers.some((box) => !box.every(Number.isInteger));
  return shareInside(measures, order) < 0.8 || (areLarge && areTelling && placed.length > 3);
}

function orderOf(sets: AnnotationSet[], measures: Measures, { boxUnits }: DatasetOptions): BoxFormat {
  const [{ path, boxFormat: stated, boxOrigin }] = sets;
  const { numbers } = measures;
  const ask = (finding: string, orders: BoxFormat[]): DatasetQuestionError => {
    const inPercent = boxUnits ? [] : (stated ? [stated] : orders).filter((order) => couldBePercent(measures, order));
    const choices = orders.map((boxFormat) => ({ label: BOX_ORDERS[boxFormat].title, options: { boxFormat } }));
    const percent = inPercent.map((boxFormat) => ({
      label: BOX_ORDERS[boxFormat].title,
      detail: 'In percent of the image',
      options: { boxFormat, boxUnits: 'percent' as const },
    }));
    const where = boxOrigin ? ` They are ${boxOrigin}.` : '';
    const text = `${path} ${finding} What do the four numbers of a box, such as ${numbers[0].join(', ')}, mean?${where}`;
    return new DatasetQuestionError({ text, choices: [...choices, ...percent] });
  };
  if (stated) {
    const isBackwards = numbers.length > 3 && shareWellFormed(measures, stated) < 0.5;
    const isOdd = isBackwards || shareInside(measures, stated) < 0.8;
    const others = isOdd ? fittingOrders(measures, 0.98).filter((order) => order !== stated) : [];
    if (numbers.length < 2 || (others.length === 0 && (boxUnits || !couldBePercent(measures, stated)))) return stated;
    throw ask('has boxes that do not fit their images as its format reads them.', [...others, stated]);
  }
  const fitting = fittingOrders(measures, 0.8);
  const formed = BOX_FORMATS.filter((order) => shareWellFormed(measures, order) >= 0.98);
  // Where no order keeps the boxes inside, the images may have been resized since.
  const possible = fitting.length > 0 ? fitting : formed.length > 0 ? formed : USUAL;
  const [first] = possible;
  const isClear = possible.length === 1 || (first === 'xyxy' && numbers.length >= BOXES_TO_TELL_CORNERS);
  const isSound = USUAL.includes(first) && shareInside(measures, first) > 0.5;
  if (isClear && isSound && (boxUnits || !couldBePercent(measures, first))) return first;
  throw ask(
    'does not say how its boxes are written.',
    possible.length > 1 ? possible : [first, ...USUAL.filter((it) => it !== first)],
  );
}

/** Whole files are in fractions, or single images' in a collection that was put together from several. */
function withUnits(set: AnnotationSet, units: BoxUnits | undefined): AnnotationSet {
  if (!units && set.boxUnits) return set;
  const isTiny = ({ boxes = [] }: Entry): boolean =>
    areFractions(boxes) && boxes.every(({ width, height }) => width <= 1 && height <= 1);
  const isRelative = units ? units !== 'pixels' : areFractions(set.entries.flatMap(({ boxes }) => boxes ?? []));
  const inFractions = (box: RawBox): RawBox => ({
    ...scaleBox(box, 0.01, 0.01),
    numbers: box.numbers?.map((value) => value / 100),
  });
  const entries = set.entries.map((entry) => ({
    ...entry,
    relative: isRelative || (!units && isTiny(entry)),
    boxes: units === 'percent' ? entry.boxes?.map(inFractions) : entry.boxes,
  }));
  const isMostly = entries.filter(({ relative }) => relative).length > entries.length / 2;
  return { ...set, entries, boxUnits: units ?? (isMostly ? 'fractions' : 'pixels') };
}

function withOrder(set: AnnotationSet, boxFormat: BoxFormat): AnnotationSet {
  if (boxFormat === set.boxFormat) return set;
  const reread = (box: RawBox): RawBox =>
    box.numbers ? { ...box, ...writtenBox(box.numbers, boxFormat, box.label), area: undefined } : box;
  return { ...set, boxFormat, entries: set.entries.map((entry) => ({ ...entry, boxes: entry.boxes?.map(reread) })) };
}

/** The sets with the order and units of their boxes settled, by the options, the files or a question. */
export async function withSensibleBoxes(given: AnnotationSet[], options: DatasetOptions): Promise<AnnotationSet[]> {
  const sets = given.map((set) => withUnits(set, hasNumbers(set) ? options.boxUnits : undefined));
  const orders = new Map<BoxFormat | undefined, BoxFormat>();
  for (const [stated, group] of groupBy(sets.filter(hasNumbers), ({ boxFormat }) => boxFormat)) {
    const entries = group.flatMap((set) => set.entries);
    orders.set(stated, options.boxFormat ?? orderOf(group, await measure(entries), options));
  }
  return sets.map((set) => (hasNumbers(set) ? withOrder(set, orders.get(set.boxFormat)!) : set));
}
