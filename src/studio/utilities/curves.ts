import type { EpochResult } from '../../index';

export interface Point {
  x: number;
  y: number;
}

/** How many points of a curve are drawn. */
export const MOST_POINTS = 400;

/**
 * At most `limit` points with the outline of the values `ys`: both ends, and the lowest and highest of each stretch.
 * It makes no object for the others, as a long run's curve is thinned again at every redraw.
 */
export function outline(ys: ArrayLike<number>, xAt: (index: number) => number, limit = MOST_POINTS): Point[] {
  const pointAt = (index: number): Point => ({ x: xAt(index), y: ys[index] });
  if (ys.length <= limit) return Array.from(ys, (_, index) => pointAt(index));
  // A power of two, so that stretches keep their borders as the curve grows and the line does not shimmer.
  const stretch = 2 ** Math.ceil(Math.log2(ys.length / Math.floor(limit / 2 - 1)));
  const kept = new Set([0]);
  for (let start = 0; start < ys.length; start += stretch) {
    let [lowest, highest] = [start, start];
    for (let index = start, end = Math.min(start + stretch, ys.length); index < end; index++) {
      if (ys[index] < ys[lowest]) lowest = index;
      if (ys[index] > ys[highest]) highest = index;
    }
    kept.add(Math.min(lowest, highest)).add(Math.max(lowest, highest));
  }
  return [...kept.add(ys.length - 1)].map(pointAt);
}

/** The outline of a curve that is given as points. */
export function thin(points: readonly Point[], limit = MOST_POINTS): readonly Point[] {
  if (points.length <= limit) return points;
  const ys = points.map(({ y }) => y);
  return outline(ys, (index) => points[index].x, limit);
}

/** An exponential moving average without its start-up bias. A weight of 0 changes nothing. */
export function smooth(values: ArrayLike<number>, weight: number): Float64Array {
  const smoothed = new Float64Array(values);
  for (let index = 0, sum = 0, total = 0; index < values.length; index++) {
    if (!Number.isFinite(values[index])) continue;
    sum = sum * weight + values[index];
    total = total * weight + 1;
    smoothed[index] = sum / total;
  }
  return smoothed;
}

/** The point whose x is closest. */
export function nearestPoint(points: readonly Point[], x: number): Point {
  return points.reduce((best, point) => (Math.abs(point.x - x) < Math.abs(best.x - x) ? point : best));
}

/** One metric of a run, over its epochs. */
export function curveOf(history: readonly EpochResult[], metric: string): Point[] {
  return history
    .filter(({ metrics }) => metric in metrics)
    .map(({ position, metrics }) => ({ x: position, y: metrics[metric] }));
}
