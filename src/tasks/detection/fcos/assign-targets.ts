// Centre sampling leaves a box a handful of points a level, so assignment costs little on the host. The GPU then gets
// one row per point, whatever the number of boxes.
import type { LabelledBox } from '../../../data/transforms/transform';
import { boxArea } from '../../../metrics/detection/boxes';
import { TARGET_WIDTH } from '../../../ops/fcos-loss';
import { countPoints, type Grid } from './grid';

/** A level takes a point whose largest distance to its box's sides is above the first and at most the second. */
export type RegressRange = readonly [number, number | null];

export interface AssignOptions {
  grids: readonly Grid[];
  ranges: readonly RegressRange[];
  /** How far from a box's centre its points may lie, in strides. */
  radius: number;
  /** The weight of each class's points. Default 1. */
  classWeights?: readonly number[];
}

export interface AssignedTargets {
  /** In the layout that `fcosLoss` takes. */
  values: Float32Array;
  shape: [number, number, number];
  /** The summed weight of the points that have a box. */
  totalWeight: number;
}

/** The image size from which the paper's ranges apply unchanged. */
const FULL_RANGE_SIZE = 512;
const STRIDES_PER_RANGE = { most: 8, fewest: 2 };

/** The paper's ranges, split at 64, 128, 256 and 512 pixels. They shrink with small images, to keep all levels in use. */
export function defaultRanges(strides: readonly number[], imageSize: number): RegressRange[] {
  const { most, fewest } = STRIDES_PER_RANGE;
  const reach = Math.max(fewest, most * Math.min(1, imageSize / FULL_RANGE_SIZE));
  return strides.map((stride, level) => [
    level === 0 ? 0 : strides[level - 1] * reach,
    level === strides.length - 1 ? null : stride * reach,
  ]);
}

/** The cells along one axis whose points lie strictly inside the box and near its centre. */
function cellsWithin(low: number, high: number, stride: number, radius: number, count: number): number[] {
  const centre = (low + high) / 2;
  const [from, to] = [Math.max(low, centre - radius * stride), Math.min(high, centre + radius * stride)];
  const cells: number[] = [];
  for (
    let cell = Math.max(0, Math.floor(from / stride - 0.5) + 1);
    cell < count && (cell + 0.5) * stride < to;
    cell++
  ) {
    cells.push(cell);
  }
  return cells;
}

/** Gives each point the smallest box that claims it, or the background. */
export function assignTargets(images: readonly (readonly LabelledBox[])[], options: AssignOptions): AssignedTargets {
  const { grids, ranges, radius, classWeights } = options;
  const points = countPoints(grids);
  const values = new Float32Array(images.length * points * TARGET_WIDTH);
  for (let at = 0; at < values.length; at += TARGET_WIDTH) values[at] = -1;
  let totalWeight = 0;

  images.forEach((boxes, image) => {
    for (const { corners, label } of boxes.toSorted((a, b) => boxArea(a.corners) - boxArea(b.corners))) {
      const [left, top, right, bottom] = corners;
      const weight = classWeights?.[label] ?? 1;
      grids.forEach(({ stride, height, width, start }, level) => {
        const [least, most] = ranges[level];
        const columns = cellsWithin(left, right, stride, radius, width);
        for (const row of cellsWithin(top, bottom, stride, radius, height)) {
          for (const column of columns) {
            const [x, y] = [(column + 0.5) * stride, (row + 0.5) * stride];
            const sides = [x - left, y - top, right - x, bottom - y];
            const largest = Math.max(...sides);
            const at = (image * points + start + row * width + column) * TARGET_WIDTH;
            if (values[at] >= 0 || largest <= least || largest > (most ?? Infinity)) continue;
            values.set([label, weight, ...sides.map((side) => side / stride)], at);
            totalWeight += weight;
          }
        }
      });
    }
  });
  return { values, shape: [images.length, points, TARGET_WIDTH], totalWeight };
}
