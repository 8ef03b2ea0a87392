// Resampling of position tables. Each method is separable, so it is one weight matrix per axis.
import { cubicFilter } from '../common/cubic-filter';
import type { HostTensor } from '../common/host-tensor';

export type Size = readonly [height: number, width: number];

/** `weights[target][source]` along one axis. */
type AxisWeights = (from: number, to: number) => number[][];

/** `F.interpolate(mode='bicubic', antialias=True)`: the filter widens when shrinking and is renormalised at the edges. */
export const bicubicAntialiased: AxisWeights = (from, to) => {
  const scale = from / to;
  return Array.from({ length: to }, (_, target) => {
    const center = (target + 0.5) * scale;
    const row = Array.from({ length: from }, (_, source) => cubicFilter((source + 0.5 - center) / Math.max(scale, 1)));
    const total = row.reduce((sum, weight) => sum + weight);
    return row.map((weight) => weight / total);
  });
};

/** Weights that interpolate linearly between rising `points`, holding the end values beyond them. */
function linearAt(position: number, points: number[]): number[] {
  const row = points.map(() => 0);
  const right = points.findIndex((point) => point >= position);
  if (right <= 0) return row.with(right, 1);
  const share = (position - points[right - 1]) / (points[right] - points[right - 1]);
  return row.with(right - 1, 1 - share).with(right, share);
}

/** `F.interpolate(mode='bilinear')`. */
export const bilinear: AxisWeights = (from, to) => {
  const points = Array.from({ length: from }, (_, source) => source + 0.5);
  return Array.from({ length: to }, (_, target) => linearAt(((target + 0.5) * from) / to, points));
};

/** BEiT's method for relative offsets: near offsets keep their place and far ones spread out geometrically. */
export const geometric: AxisWeights = (from, to) => {
  const [reach, targetReach] = [(from - 1) / 2, (to - 1) / 2];
  const span = (ratio: number, steps: number): number => (1 - ratio ** steps) / (1 - ratio);
  let [low, high, ratio] = [1.01, 1.5, 0];
  while (high - low > 1e-6) {
    ratio = (low + high) / 2;
    if (span(ratio, reach) > targetReach) high = ratio;
    else low = ratio;
  }
  const points = Array.from({ length: from }, (_, at) => Math.sign(at - reach) * span(ratio, Math.abs(at - reach)));
  return Array.from({ length: to }, (_, target) => linearAt(target - targetReach, points));
};

export interface GridResampling {
  from: Size;
  to: Size;
  method: AxisWeights;
  /** Leading rows that lie outside the grid and are kept, such as a class token's. */
  prefix?: number;
}

/** Calls `visit` for each pair of rows with a weight. */
function forEachWeight(
  { from, to, method, prefix = 0 }: GridResampling,
  visit: (target: number, source: number, weight: number) => void,
): void {
  const [down, across] = [method(from[0], to[0]), method(from[1], to[1])];
  for (let row = 0; row < prefix; row++) visit(row, row, 1);
  for (let y = 0; y < to[0]; y++) {
    for (let x = 0; x < to[1]; x++) {
      down[y].forEach((vertical, sourceY) => {
        if (vertical === 0) return;
        across[x].forEach((horizontal, sourceX) => {
          if (horizontal === 0) return;
          visit(prefix + y * to[1] + x, prefix + sourceY * from[1] + sourceX, vertical * horizontal);
        });
      });
    }
  }
}

const rowCount = ([height, width]: Size, prefix = 0): number => prefix + height * width;

/** Resamples a table of shape [..., rows, channels] whose rows form a grid. */
export function resampleGrid({ shape, data }: HostTensor, resampling: GridResampling): HostTensor {
  const channels = shape[shape.length - 1];
  const rows = rowCount(resampling.to, resampling.prefix);
  const result = new Float32Array(rows * channels);
  forEachWeight(resampling, (target, source, weight) => {
    for (let channel = 0; channel < channels; channel++) {
      result[target * channels + channel] += weight * data[source * channels + channel];
    }
  });
  return { shape: shape.with(-2, rows), data: result };
}

/** The same resampling as a matrix [new rows, old rows], for a table that is being trained. */
export function resamplingMatrix(resampling: GridResampling): HostTensor {
  const shape = [rowCount(resampling.to, resampling.prefix), rowCount(resampling.from, resampling.prefix)];
  const data = new Float32Array(shape[0] * shape[1]);
  forEachWeight(resampling, (target, source, weight) => (data[target * shape[1] + source] = weight));
  return { shape, data };
}

/** The square grid that has this many cells, if there is one. */
export function squareGrid(cells: number): Size | undefined {
  const side = Math.sqrt(cells);
  return side >= 1 && Number.isInteger(side) ? [side, side] : undefined;
}
