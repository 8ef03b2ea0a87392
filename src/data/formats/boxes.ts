import type { BoxFormat } from '../reading/dataset-reading';
import { moveShape, type EncodedMask, type Rectangle } from '../shape';
import type { RawBox } from './reader';

type Numbers = readonly number[];

/** Each order's name, and its numbers as left, top, width and height. */
export const BOX_ORDERS: Record<BoxFormat, { title: string; toRectangle(numbers: Numbers): number[] }> = {
  xyxy: { title: 'Left, top, right, bottom', toRectangle: ([a, b, c, d]) => [a, b, c - a, d - b] },
  xywh: { title: 'Left, top, width, height', toRectangle: ([a, b, c, d]) => [a, b, c, d] },
  cxcywh: { title: 'Centre x, centre y, width, height', toRectangle: ([a, b, c, d]) => [a - c / 2, b - d / 2, c, d] },
  xxyy: { title: 'Left, right, top, bottom', toRectangle: ([a, b, c, d]) => [a, c, b - a, d - c] },
  yxyx: { title: 'Top, left, bottom, right', toRectangle: ([a, b, c, d]) => [b, a, d - b, c - a] },
};

export const isBox = (numbers: Numbers): boolean => numbers.length === 4 && numbers.every(Number.isFinite);

/** Corners given in the wrong order, or a size dragged backwards, still mark the same rectangle. */
export function boxFrom(numbers: Numbers, format: BoxFormat, label: string): RawBox {
  const [x, y, width, height] = BOX_ORDERS[format].toRectangle(numbers);
  return {
    x: x + Math.min(0, width),
    y: y + Math.min(0, height),
    width: Math.abs(width),
    height: Math.abs(height),
    label,
  };
}

/** A box whose numbers can be read again in another order. Without a `format`, it stands as corners until then. */
export function writtenBox(numbers: Numbers, format: BoxFormat | undefined, label: string): RawBox {
  return Object.assign(boxFrom(numbers, format ?? 'xyxy', label), { numbers });
}

/** The box around points given as x, y, x, y and so on. */
export function boxAround(points: Numbers, label: string): RawBox {
  const corners = [Infinity, Infinity, -Infinity, -Infinity];
  points.forEach((value, index) => {
    const axis = index % 2;
    corners[axis] = Math.min(corners[axis], value);
    corners[axis + 2] = Math.max(corners[axis + 2], value);
  });
  return boxFrom(corners, 'xyxy', label);
}

/** One object of one or more outlines. Undefined unless each has three points or more. */
export function polygonBox(polygons: Numbers[], label: string): RawBox | undefined {
  const isWhole = (points: Numbers): boolean =>
    points.length >= 6 && points.length % 2 === 0 && points.every(Number.isFinite);
  if (polygons.length === 0 || !polygons.every(isWhole)) return undefined;
  return { ...boxAround(polygons.flat(), label), shape: { kind: 'polygons', polygons } };
}

/** Points turned clockwise, as seen on a screen, about a pivot. */
export function turnPoints(points: Numbers, [pivotX, pivotY]: Numbers, degrees: number): number[] {
  const [cos, sin] = [Math.cos, Math.sin].map((part) => part((degrees * Math.PI) / 180));
  return points.map((_, at) => {
    const [x, y] = [points[at - (at % 2)] - pivotX, points[at - (at % 2) + 1] - pivotY];
    return at % 2 === 0 ? pivotX + x * cos - y * sin : pivotY + x * sin + y * cos;
  });
}

export function cornersOf({ x, y, width, height }: Omit<RawBox, 'label'>): number[] {
  return [x, y, x + width, y, x + width, y + height, x, y + height];
}

/** The upright box around one that CVAT turned about its centre. */
export function boxAroundTurned(box: RawBox, degrees: number): RawBox {
  if (!degrees) return box;
  const [cos, sin] = [Math.cos, Math.sin].map((part) => Math.abs(part((degrees * Math.PI) / 180)));
  const { x, y, width, height, label } = box;
  const centre = [x + width / 2, y + height / 2];
  return {
    ...boxFrom([...centre, width * cos + height * sin, width * sin + height * cos], 'cxcywh', label),
    shape: { kind: 'polygons', polygons: [turnPoints(cornersOf(box), centre, degrees)] },
  };
}

const ELLIPSE_POINTS = 48;

/** The exact box around an ellipse, which is kept as a polygon. */
export function ellipseBox([x, y, radiusX, radiusY]: Numbers, degrees: number, label: string): RawBox | undefined {
  if (!isBox([x, y, radiusX, radiusY])) return undefined;
  const [cos, sin] = [Math.cos, Math.sin].map((part) => part((degrees * Math.PI) / 180));
  const size = [Math.hypot(radiusX * cos, radiusY * sin), Math.hypot(radiusX * sin, radiusY * cos)];
  const outline = Array.from({ length: ELLIPSE_POINTS }, (_, at) => (2 * Math.PI * at) / ELLIPSE_POINTS).flatMap(
    (angle) => [x + radiusX * Math.cos(angle), y + radiusY * Math.sin(angle)],
  );
  return {
    ...boxFrom([x, y, 2 * size[0], 2 * size[1]], 'cxcywh', label),
    shape: { kind: 'polygons', polygons: [turnPoints(outline, [x, y], degrees)] },
  };
}

/** The corners of every run of set pixels, as line and place in it. Runs alternate, starting with unset ones. */
export function cornersOfRuns(runs: Numbers, lineLength: number): number[] {
  const corners: number[] = [];
  let start = 0;
  for (const [index, length] of runs.entries()) {
    if (index % 2 === 1 && length > 0) {
      const end = start + length - 1;
      const [first, last] = [Math.floor(start / lineLength), Math.floor(end / lineLength)];
      const [from, to] = first < last ? [0, lineLength] : [start % lineLength, (end % lineLength) + 1];
      corners.push(first, from, last + 1, to);
    }
    start += length;
  }
  return corners;
}

/** The box around a mask whose runs go along the rows of `bounds`, which are in whole pixels. */
export function rowMaskBox(counts: Numbers, bounds: EncodedMask['bounds'], label: string): RawBox | undefined {
  const [left, top, width, height] = bounds;
  const corners = cornersOfRuns(counts, width);
  if (corners.length === 0 || !isBox(bounds) || !corners.every(Number.isFinite)) return undefined;
  const across = boxAround(corners, label);
  return {
    ...boxFrom([left + across.y, top + across.x, across.height, across.width], 'xywh', label),
    shape: { kind: 'mask', bounds, grid: { encoding: 'rows', width, height, counts } },
  };
}

/** Whether boxes are in fractions of their images: as pixels, none would reach past the first two. */
export function areFractions(boxes: readonly RawBox[]): boolean {
  return (
    boxes.every((box) => box.x + box.width < 2 && box.y + box.height < 2) &&
    boxes.some((box) => !Number.isInteger(box.width) || !Number.isInteger(box.height))
  );
}

export function scaleBox({ x, y, width, height, label, crowd, shape }: RawBox, scaleX: number, scaleY: number): RawBox {
  const scale = (numbers: Numbers): Rectangle =>
    numbers.map((value, at) => value * (at % 2 === 0 ? scaleX : scaleY)) as Rectangle;
  return { ...boxFrom(scale([x, y, width, height]), 'xywh', label), crowd, shape: shape && moveShape(shape, scale) };
}
