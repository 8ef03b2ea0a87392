/** A box as [left, top, right, bottom], or in the format that an option names. */
export type Box = readonly [number, number, number, number];

/** One image's detections. */
export interface ScoredBoxes {
  boxes: readonly Box[];
  scores: readonly number[];
  /** Class indices. */
  labels: readonly number[];
}

/** One image's ground truth. */
export interface TrueBoxes {
  boxes: readonly Box[];
  labels: readonly number[];
  /** A crowd region is not to be found, and detections inside it are not errors. */
  iscrowd?: readonly (boolean | number)[];
  /** The area that decides an object's size range. COCO gives the mask's; the default is the box's. */
  area?: readonly (number | undefined)[];
}

export function boxArea(box: Box): number {
  return (box[2] - box[0]) * (box[3] - box[1]);
}

export function intersectionArea(a: Box, b: Box): number {
  const width = Math.min(a[2], b[2]) - Math.max(a[0], b[0]);
  const height = Math.min(a[3], b[3]) - Math.max(a[1], b[1]);
  return width > 0 && height > 0 ? width * height : 0;
}

export function intersectionOverUnion(a: Box, b: Box): number {
  const shared = intersectionArea(a, b);
  return shared && shared / (boxArea(a) + boxArea(b) - shared);
}
