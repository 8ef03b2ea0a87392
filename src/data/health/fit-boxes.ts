import type { Box, Problem } from '../dataset';
import type { Entry, RawBox } from '../formats/reader';
import type { Size } from '../images/pixels';
import type { ImageFacts } from './scan-images';

/** Tools round coordinates, or count from 1, so a box may overhang by this many pixels unremarked. */
const OVERHANG = 1;

type Rectangle = [x: number, y: number, width: number, height: number];

const swapsSides = (orientation = 1): boolean => orientation >= 5;
const sameSize = (a: Size, b: Size): boolean => a.width === b.width && a.height === b.height;
const turned = ({ width, height }: Size): Size => ({ width: height, height: width });
const fitIn = (boxes: readonly RawBox[], { width, height }: Size): boolean =>
  boxes.every((box) => box.x + box.width <= width + OVERHANG && box.y + box.height <= height + OVERHANG);

/**
 * Whether an entry's boxes were drawn on the pixels as stored, before EXIF orientation. Undefined where nothing tells,
 * as for an image that is only mirrored, upside down or square.
 */
export function isInStoredFrame({ declared, boxes = [], relative }: Entry, facts: ImageFacts): boolean | undefined {
  if (!swapsSides(facts.orientation) || facts.width === facts.height) return undefined;
  if (declared && declared.width !== declared.height)
    return declared.width > declared.height !== facts.width > facts.height;
  if (relative || fitIn(boxes, facts) === fitIn(boxes, turned(facts))) return undefined;
  return !fitIn(boxes, facts);
}

/** Moves a rectangle from the stored pixels to the upright image of this size. */
function upright([x, y, width, height]: Rectangle, orientation: number, size: Size): Rectangle {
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

/** An entry's boxes in the pixels of the upright image, clipped to it. Undefined if they cannot be placed at all. */
export function fitBoxes(entry: Entry, facts: ImageFacts, options: FitOptions): Box[] | undefined {
  const { inStoredFrame, labelOf, minArea, problems } = options;
  const file = entry.file.path;
  const frame = inStoredFrame && swapsSides(facts.orientation) ? turned(facts) : facts;
  const drawnOn = entry.relative ? { width: 1, height: 1 } : sizeDrawnOn(entry, frame, problems);
  if (!drawnOn) return undefined;
  const [scaleX, scaleY] = [frame.width / drawnOn.width, frame.height / drawnOn.height];

  return (entry.boxes ?? []).flatMap((raw): Box[] => {
    const label = labelOf(raw.label);
    if (label === undefined) return [];
    const scaled: Rectangle = [raw.x * scaleX, raw.y * scaleY, raw.width * scaleX, raw.height * scaleY];
    const box = inStoredFrame ? upright(scaled, facts.orientation ?? 1, facts) : scaled;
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
    const area = raw.area === undefined || entry.relative ? width * height : raw.area * scaleX * scaleY;
    return width * height < minArea && !crowd ? [] : [{ x, y, width, height, label, crowd, area }];
  });
}

/** Leaves a span that fits exactly as it is, without the rounding of adding and subtracting its start. */
function clip(start: number, length: number, limit: number): [number, number] {
  if (start >= 0 && start + length <= limit) return [start, length];
  return [Math.max(0, start), Math.min(limit, start + length) - Math.max(0, start)];
}

/** The size that the boxes refer to: the declared one if the image has been resized since, and else the real one. */
function sizeDrawnOn({ file, declared, boxes = [] }: Entry, frame: Size, problems: Problem[]): Size | undefined {
  if (!declared || sameSize(declared, frame) || boxes.length === 0) return frame;
  const isTurned = sameSize(declared, turned(frame));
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
