// The matrices of F(m, 3), by Toom and Cook's construction: evaluate at m + 1 points and at infinity, multiply there,
// and interpolate.
import { range } from '../../wgsl';

export type Matrix = number[][];
export type TileSize = 2 | 4;

/** A half and minus two round less than the usual two and minus two. */
const POINTS: Record<TileSize, number[]> = { 2: [0, 1, -1], 4: [0, 1, -1, 0.5, -2] };
/** Evaluating at this one of the points sums a tile. */
export const POINT_ONE = 1;

export interface Transforms {
  /** B^T, [m + 2, m + 2]. */
  image: Matrix;
  /** G, [m + 2, 3]. */
  filter: Matrix;
  /** A, [m + 2, m]. */
  output: Matrix;
}

export function transposed(matrix: Matrix): Matrix {
  return matrix[0].map((_, column) => matrix.map((row) => row[column]));
}

/** The first `length` coefficients of the product of (x - root), from the constant up. */
function polynomial(roots: number[], length: number): number[] {
  const one = range(length).map((power) => Number(power === 0));
  return roots.reduce((terms, root) => terms.map((term, power) => (terms[power - 1] ?? 0) - root * term), one);
}

export function transformsFor(size: TileSize): Transforms {
  const points = POINTS[size];
  const others = (point: number): number[] => points.filter((other) => other !== point);
  const evaluation = (length: number, divisor: (point: number) => number): Matrix => [
    ...points.map((point) => range(length).map((power) => point ** power / divisor(point))),
    range(length).map((power) => Number(power === length - 1)),
  ];
  return {
    image: [...points.map(others), points].map((roots) => polynomial(roots, size + 2)),
    filter: evaluation(3, (point) => others(point).reduce((product, other) => product * (point - other), 1)),
    output: evaluation(size, () => 1),
  };
}
