import type { Corners } from './layout';

/** Maps (x, y) to (a x + b y + c, d x + e y + f). Pixel (0, 0) covers the square from (0, 0) to (1, 1). */
export type Affine = readonly [a: number, b: number, c: number, d: number, e: number, f: number];

/** `first`, then `second`. */
export function compose([a, b, c, d, e, f]: Affine, [g, h, i, j, k, l]: Affine): Affine {
  return [g * a + h * d, g * b + h * e, g * c + h * f + i, j * a + k * d, j * b + k * e, j * c + k * f + l];
}

export function invert([a, b, c, d, e, f]: Affine): Affine {
  const scale = 1 / (a * e - b * d);
  return [e * scale, -b * scale, (b * f - c * e) * scale, -d * scale, a * scale, (c * d - a * f) * scale];
}

export function translation(x: number, y: number): Affine {
  return [1, 0, x, 0, 1, y];
}

export function scaling(x: number, y = x): Affine {
  return [x, 0, 0, 0, y, 0];
}

/** Anticlockwise, as it looks on a screen. */
export function rotation(degrees: number): Affine {
  const [cos, sin] = [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180)];
  return [cos, sin, 0, -sin, cos, 0];
}

export function shearing(x: number, y: number): Affine {
  return [1, x, 0, y, 1, 0];
}

/** The smallest upright rectangle around a mapped one. */
export function mapCorners([a, b, c, d, e, f]: Affine, [x1, y1, x2, y2]: Corners): Corners {
  const extreme = (pick: typeof Math.min): [number, number] => [
    pick(a * x1, a * x2) + pick(b * y1, b * y2) + c,
    pick(d * x1, d * x2) + pick(e * y1, e * y2) + f,
  ];
  return [...extreme(Math.min), ...extreme(Math.max)];
}
