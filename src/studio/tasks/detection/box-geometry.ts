import type { EditedBox } from '../../../index';

export type Rectangle = Pick<EditedBox, 'x' | 'y' | 'width' | 'height'>;
type Size = { width: number; height: number };

const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));
const round = (value: number): number => Math.round(10 * value) / 10;

/** The part inside the image of a rectangle that may have been drawn backwards, or undefined if under two pixels are. */
export function clipped({ x, y, width, height }: Rectangle, image: Size): Rectangle | undefined {
  const [left, right] = [x, x + width].sort((a, b) => a - b).map((edge) => round(clamp(edge, 0, image.width)));
  const [top, bottom] = [y, y + height].sort((a, b) => a - b).map((edge) => round(clamp(edge, 0, image.height)));
  if (right - left < 2 || bottom - top < 2) return undefined;
  return { x: left, y: top, width: round(right - left), height: round(bottom - top) };
}

/** The rectangle at another place. It stops at the image's edges and keeps its size. */
export function movedTo({ width, height }: Rectangle, x: number, y: number, image: Size): Rectangle {
  return { x: round(clamp(x, 0, image.width - width)), y: round(clamp(y, 0, image.height - height)), width, height };
}

/** Intersection over union. */
export function overlapOf(a: Rectangle, b: Rectangle): number {
  const across = Math.min(a.x + a.width, b.x + b.width) - Math.max(a.x, b.x);
  const down = Math.min(a.y + a.height, b.y + b.height) - Math.max(a.y, b.y);
  const shared = Math.max(0, across) * Math.max(0, down);
  return shared / (a.width * a.height + b.width * b.height - shared);
}
