import { mostCommon } from '../../collections';
import type { Box, Problem } from '../../dataset';
import type { Entry, RawBox } from '../../formats/reader';
import type { Size } from '../../images/pixels';
import { moveShape, type Rectangle, type Shape } from '../../shape';

/** Tools round coordinates, or count from 1, so a box may overhang by this many pixels unremarked. */
const OVERHANG = 1;

const swapsSides = (orientation = 1): boolean => orientation >= 5;
const sameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;
const turned = ({ width, height }: Size): Size => ({ width: height, height: width });
const fitIn = (boxes: readonly RawBox[], { width, height }: Size): boolean =>
  boxes.every((box) => box.x + box.width <= width + OVERHANG && box.y + box.height <= height + OVERHANG);

type Upright = Size & { orientation?: number };

/** What the declared size says, and what the boxes do, about whether they were drawn on the pixels as stored. */
function framesOf({ declared, boxes = [], relative }: Entry, facts: Upright): { bySize?: boolean; byBoxes?: boolean } {
  if (!swapsSides(facts.orientation) || facts.width === facts.height) return {};
  const isTelling = declared && declared.width !== declared.height;
  const bySize = isTelling ? declared.width > declared.height !== facts.width > facts.height : undefined;
  const size = declared && isTelling ? (bySize ? turned(declared) : declared) : facts;
  const byBoxes = relative || fitIn(boxes, size) === fitIn(boxes, turned(size)) ? undefined : !fitIn(boxes, size);
  return { bySize, byBoxes };
}

/**
 * Whether an entry's boxes were drawn on the pixels as stored, before EXIF orientation. Undefined where nothing tells,
 * as for an image that is only mirrored, upside down or square.
 */
export function isInStoredFrame(entry: Entry, facts: Upright, trustsSize = true): boolean | undefined {
  const { bySize, byBoxes } = framesOf(entry, facts);
  return trustsSize ? (bySize ?? byBoxes) : byBoxes;
}

/** Decides `isInStoredFrame` for every entry. One tool drew all the boxes, so those that tell speak for the rest. */
export function storedFrameRule(images: [Entry, Upright][]): (entry: Entry, facts: Upright) => boolean {
  const told = images.map(([entry, facts]) => framesOf(entry, facts));
  // Label Studio declares the stored size, and yet draws on the upright photo.
  const agreements = told.flatMap(({ bySize, byBoxes }) =>
    bySize === undefined || byBoxes === undefined ? [] : bySize === byBoxes,
  );
  const trustsSize = agreements.filter(Boolean).length >= agreements.length / 2;
  const usual = mostCommon(images.flatMap(([entry, facts]) => isInStoredFrame(entry, facts, trustsSize) ?? []));
  return (entry, facts) => isInStoredFrame(entry, facts, trustsSize) ?? usual ?? false;
}

/** Moves a rectangle from the stored pixels to the upright image of this size. */
function upright([x, y, width, height]: Readonly<Rectangle>, orientation: number, size: Size): Rectangle {
  const [left, top, across, down] = swapsSides(orientation) ? [y, x, height, width] : [x, y, width, height];
  const mirrorsX = [2, 3, 6, 7].includes(orientation);
  const mirrorsY = [3, 4, 7, 8].includes(orientation);
  return [mirrorsX ? size.width - left - across : left, mirrorsY ? size.height - top - down : top, across, down];
}

export interface FitOptions {
  inStoredFrame: boolean;
  /** Undefined for a class that is left out. */
  labelOf(name: string): number | undefined;
  minArea: number;
  problems: Problem[];
}

/** An entry's boxes in the pixels of the upright image. Undefined if they cannot be placed at all. */
export function placeBoxes(
  entry: Entry,
  facts: Upright,
  inStoredFrame: boolean,
  problems: Problem[],
): { raw: RawBox; box: Rectangle; area?: number; shape?: Shape }[] | undefined {
  const orientation = inStoredFrame ? (facts.orientation ?? 1) : 1;
  const frame = swapsSides(orientation) ? turned(facts) : facts;
  const drawnOn = entry.relative ? { width: 1, height: 1 } : sizeDrawnOn(entry, frame, facts, problems);
  if (!drawnOn) return undefined;
  const [scaleX, scaleY] = [frame.width / drawnOn.width, frame.height / drawnOn.height];
  const move = ([x, y, width, height]: Readonly<Rectangle>): Rectangle =>
    upright([x * scaleX, y * scaleY, width * scaleX, height * scaleY], orientation, facts);
  const moved = (shape: Shape): Shape =>
    scaleX === 1 && scaleY === 1 && orientation === 1
      ? shape
      : moveShape(shape.kind === 'mask' && orientation > 1 ? { ...shape, orientation } : shape, move);
  return (entry.boxes ?? []).map((raw) => ({
    raw,
    box: move([raw.x, raw.y, raw.width, raw.height]),
    area: raw.area === undefined || entry.relative ? undefined : raw.area * scaleX * scaleY,
    shape: raw.shape && moved(raw.shape),
  }));
}

/** An entry's placed boxes, clipped to the image and without those that are not usable. */
export function fitBoxes(entry: Entry, facts: Upright, options: FitOptions): Box[] | undefined {
  const { inStoredFrame, labelOf, minArea, problems } = options;
  const file = entry.file.path;
  return placeBoxes(entry, facts, inStoredFrame, problems)?.flatMap(({ raw, box, area, shape }): Box[] => {
    const label = labelOf(raw.label);
    if (label === undefined) return [];
    const report = (kind: Problem['kind'], finding: string): void => {
      const [left, top, across, down] = box.map((value) => Number(value.toFixed(1)));
      problems.push({
        kind,
        file,
        box,
        message: `The ${raw.label} box of ${across} x ${down} at ${left}, ${top} ${finding}`,
      });
    };
    if (!(box[2] > 0 && box[3] > 0)) return (report('empty-box', 'is empty. It is skipped.'), []);
    const [x, width] = clip(box[0], box[2], facts.width);
    const [y, height] = clip(box[1], box[3], facts.height);
    const image = `the ${facts.width} x ${facts.height} image`;
    if (!(width > 0 && height > 0)) return (report('out-of-range-box', `lies outside ${image}. It is skipped.`), []);
    if (Math.max(-box[0], -box[1], box[0] + box[2] - facts.width, box[1] + box[3] - facts.height) > OVERHANG) {
      report('out-of-range-box', `reaches past ${image}. It is clipped.`);
    }
    const crowd = raw.crowd ?? false;
    if (width * height < minArea && !crowd) return [];
    return [{ x, y, width, height, label, crowd, area: area ?? width * height, ...(shape && { shape }) }];
  });
}

/** Leaves a span that fits exactly as it is, without the rounding of adding and subtracting its start. */
function clip(start: number, length: number, limit: number): [number, number] {
  if (start >= 0 && start + length <= limit) return [start, length];
  return [Math.max(0, start), Math.min(limit, start + length) - Math.max(0, start)];
}

/** The size that the boxes refer to: the declared one if the image has been resized since, and else the real one. */
function sizeDrawnOn(
  { file, declared, boxes = [] }: Entry,
  frame: Size,
  facts: Upright,
  problems: Problem[],
): Size | undefined {
  if (!declared || sameSize(declared, frame) || boxes.length === 0) return frame;
  const isTurned = sameSize(declared, turned(frame));
  // The declared size is the photo's own, the other way up.
  if (isTurned && swapsSides(facts.orientation)) return frame;
  const size = isTurned
    ? fitIn(boxes, frame)
      ? frame
      : undefined
    : fitIn(boxes, declared) || !fitIn(boxes, frame)
      ? declared
      : frame;
  const outcome = !size
    ? 'It seems to have been rotated since, and is skipped'
    : size === frame
      ? 'Its boxes are used as they are'
      : 'Its boxes are scaled to match';
  const message = `Its annotation says ${declared.width} x ${declared.height}, but it is ${frame.width} x ${frame.height}. ${outcome}.`;
  problems.push({ kind: 'size-mismatch', file: file.path, message });
  return size;
}
