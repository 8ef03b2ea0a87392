export type Rectangle = [x: number, y: number, width: number, height: number];

/** Closed outlines, each as x, y, x, y and so on. */
export interface Polygons {
  kind: 'polygons';
  polygons: readonly (readonly number[])[];
}

/** Lengths of runs, starting with an unset one. COCO's go down the columns, and may be compressed to text. */
interface Runs {
  encoding: 'rows' | 'columns';
  width: number;
  height: number;
  counts: readonly number[] | string;
}

/** A grid of set and unset pixels, kept in the encoding that its tool wrote. */
export interface EncodedMask {
  kind: 'mask';
  /** The part of the image that the grid covers. */
  bounds: Readonly<Rectangle>;
  /** The EXIF orientation to apply to the grid, if it was drawn on the stored pixels. */
  orientation?: number;
  /** Runs, or a PNG file in base64. */
  grid: Runs | { encoding: 'png'; data: string };
}

/** The exact form of an object. */
export type Shape = Polygons | EncodedMask;

/** A shape after a change of scale or orientation, given as what it does to a rectangle. */
export function moveShape(shape: Shape, move: (rectangle: Readonly<Rectangle>) => Rectangle): Shape {
  if (shape.kind === 'mask') return { ...shape, bounds: move(shape.bounds) };
  const movePoints = (points: readonly number[]): number[] =>
    points.flatMap((x, at) => (at % 2 === 0 ? move([x, points[at + 1], 0, 0]).slice(0, 2) : []));
  return { kind: 'polygons', polygons: shape.polygons.map(movePoints) };
}
