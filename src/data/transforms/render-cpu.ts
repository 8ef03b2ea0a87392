// Carries out plans in plain JavaScript: the fallback without WebGPU, and the oracle for render-kernel.ts.
import { type Affine, invert } from './affine';
import type { Plan } from './plan';
import type { Preprocessing } from './preprocessing';

/** A triangle filter this much wider blurs as much as Pillow's SMOOTH kernel. */
export const SMOOTHING = 2;

export type Normalization = Pick<Preprocessing, 'mean' | 'std'>;

/** The map from the input back to the source, and how far the filter reaches there to avoid aliasing. */
export function samplingOf(plan: Plan): { inverse: Affine; radiusX: number; radiusY: number } {
  const inverse = invert(plan.matrix);
  const [a, b, , d, e] = inverse;
  return { inverse, radiusX: Math.max(1, Math.hypot(a, b)), radiusY: Math.max(1, Math.hypot(d, e)) };
}

/** Adds `share` times the triangle-filtered colour around a point. */
function addFiltered(
  { source }: Plan,
  x: number,
  y: number,
  radiusX: number,
  radiusY: number,
  share: number,
  color: Float64Array,
): void {
  const { data, width, height } = source;
  const firstColumn = Math.max(0, Math.floor(x - radiusX + 0.5));
  const lastColumn = Math.min(width - 1, Math.ceil(x + radiusX - 1.5));
  const lastRow = Math.min(height - 1, Math.ceil(y + radiusY - 1.5));
  let red = 0;
  let green = 0;
  let blue = 0;
  let total = 0;
  for (let row = Math.max(0, Math.floor(y - radiusY + 0.5)); row <= lastRow; row++) {
    const rowWeight = radiusY - Math.abs(row + 0.5 - y);
    for (let column = firstColumn; column <= lastColumn; column++) {
      const weight = rowWeight * (radiusX - Math.abs(column + 0.5 - x));
      const index = 4 * (row * width + column);
      red += weight * data[index];
      green += weight * data[index + 1];
      blue += weight * data[index + 2];
      total += weight;
    }
  }
  color[0] += (share * red) / total;
  color[1] += (share * green) / total;
  color[2] += (share * blue) / total;
}

function clampColor(color: Float64Array): void {
  for (let channel = 0; channel < 3; channel++) color[channel] = Math.min(255, Math.max(0, color[channel]));
}

/** Gives the colour of one pixel of the input, valid until the next call, or undefined where it is empty. */
export function createShader(plan: Plan): (column: number, row: number) => Float64Array | undefined {
  const { inverse, radiusX, radiusY } = samplingOf(plan);
  const [a, b, c, d, e, f] = inverse;
  const { source, sharpness, steps } = plan;
  const color = new Float64Array(3);
  return (column, row) => {
    const x = a * (column + 0.5) + b * (row + 0.5) + c;
    const y = d * (column + 0.5) + e * (row + 0.5) + f;
    if (!(x >= 0 && y >= 0 && x < source.width && y < source.height)) return undefined;
    color[0] = color[1] = color[2] = 0;
    addFiltered(plan, x, y, radiusX, radiusY, sharpness, color);
    if (sharpness !== 1) addFiltered(plan, x, y, SMOOTHING * radiusX, SMOOTHING * radiusY, 1 - sharpness, color);
    clampColor(color);
    for (const step of steps) {
      if (step.kind === 'table') {
        for (let channel = 0; channel < 3; channel++)
          color[channel] = step.table[4 * Math.round(color[channel]) + channel];
      } else if (step.kind === 'matrix') {
        const [red, green, blue] = color;
        const { rows } = step;
        for (let channel = 0; channel < 3; channel++) {
          color[channel] = rows[3 * channel] * red + rows[3 * channel + 1] * green + rows[3 * channel + 2] * blue;
        }
        clampColor(color);
      } else {
        const [x1, y1, x2, y2] = step.corners;
        if (column >= x1 && column < x2 && row >= y1 && row < y2) return undefined;
      }
    }
    return color;
  };
}

/** Normalised NHWC values for plans of one size. Empty pixels are 0, which is the mean colour. */
export function renderOnCpu(plans: readonly Plan[], { mean, std }: Normalization): Float32Array {
  const { size } = plans[0];
  const values = new Float32Array(plans.length * size * size * 3);
  let next = 0;
  for (const plan of plans) {
    const shade = createShader(plan);
    for (let row = 0; row < size; row++) {
      for (let column = 0; column < size; column++, next += 3) {
        const color = shade(column, row);
        if (!color) continue;
        for (let channel = 0; channel < 3; channel++)
          values[next + channel] = (color[channel] / 255 - mean[channel]) / std[channel];
      }
    }
  }
  return values;
}
