import type { EpochResult } from '../../index';

export interface Point {
  x: number;
  y: number;
}

/** At most `limit` points with the same outline: both ends, and the lowest and highest of each stretch. */
export function thin(points: readonly Point[], limit: number): Point[] {
  if (points.length <= limit) return [...points];
  // A power of two, so that stretches keep their borders as the curve grows and the line does not shimmer.
  const stretch = 2 ** Math.ceil(Math.log2(points.length / Math.floor(limit / 2 - 1)));
  const kept = new Set([0]);
  for (let start = 0; start < points.length; start += stretch) {
    let [lowest, highest] = [start, start];
    for (let index = start; index < Math.min(start + stretch, points.length); index++) {
      if (points[index].y < points[lowest].y) lowest = index;
      if (points[index].y > points[highest].y) highest = index;
    }
    kept.add(Math.min(lowest, highest)).add(Math.max(lowest, highest));
  }
  return [...kept.add(points.length - 1)].map((index) => points[index]);
}

/** An exponential moving average without its start-up bias. A weight of 0 changes nothing. */
export function smooth(points: readonly Point[], weight: number): Point[] {
  let [sum, total] = [0, 0];
  return points.map(({ x, y }) => {
    if (!Number.isFinite(y)) return { x, y };
    sum = sum * weight + y;
    total = total * weight + 1;
    return { x, y: sum / total };
  });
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
