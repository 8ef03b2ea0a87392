// The colour operations of Pillow's ImageEnhance and ImageOps, as steps of a plan.
import type { Plan } from './plan';
import { createShader } from './render-cpu';

const LUMA = [0.299, 0.587, 0.114];

/** Statistics come from a grid with at most this many pixels a side, which spares the GPU a pass and a wait. */
const GRID = 32;

/** Per channel, how many pixels of the input have each value after the plan so far. */
function histogramsOf(plan: Plan): Float64Array[] {
  const histograms = LUMA.map(() => new Float64Array(256));
  const shade = createShader(plan);
  const stride = Math.max(1, plan.size / GRID);
  for (let y = stride / 2; y < plan.size; y += stride) {
    for (let x = stride / 2; x < plan.size; x += stride) {
      const color = shade(Math.floor(x), Math.floor(y));
      if (!color) continue;
      for (let channel = 0; channel < 3; channel++) histograms[channel][Math.round(color[channel])] += stride * stride;
    }
  }
  return histograms;
}

const sumOf = (values: Float64Array): number => values.reduce((sum, value) => sum + value, 0);

export function adjustBrightness(plan: Plan, factor: number): void {
  plan.mapChannels((value) => value * factor);
}

export function adjustContrast(plan: Plan, factor: number): void {
  const means = histogramsOf(plan).map(
    (counts) => sumOf(counts.map((count, value) => count * value)) / (sumOf(counts) || 1),
  );
  const grey = Math.round(means.reduce((sum, mean, channel) => sum + mean * LUMA[channel], 0));
  plan.mapChannels((value) => grey + factor * (value - grey));
}

export function adjustSaturation(plan: Plan, factor: number): void {
  const rows = [0, 1, 2].flatMap((row) =>
    LUMA.map((luma, column) => (1 - factor) * luma + (row === column ? factor : 0)),
  );
  plan.steps.push({ kind: 'matrix', rows });
}

/** Turns colours about the grey axis; a third of a turn takes red to green. */
export function adjustHue(plan: Plan, turns: number): void {
  const [cos, sin] = [Math.cos(2 * Math.PI * turns), Math.sin(2 * Math.PI * turns) / Math.sqrt(3)];
  const shared = (1 - cos) / 3;
  const [own, ahead, behind] = [shared + cos, shared - sin, shared + sin];
  plan.steps.push({ kind: 'matrix', rows: [own, ahead, behind, behind, own, ahead, ahead, behind, own] });
}

export function posterize(plan: Plan, bits: number): void {
  plan.mapChannels((value) => value & (0xff00 >> bits));
}

export function solarize(plan: Plan, threshold: number): void {
  plan.mapChannels((value) => (value < threshold ? value : 255 - value));
}

export function autoContrast(plan: Plan): void {
  const ranges = histogramsOf(plan).map((counts) => [counts.findIndex(Boolean), counts.findLastIndex(Boolean)]);
  plan.mapChannels((value, channel) => {
    const [low, high] = ranges[channel];
    return high > low ? ((value - low) * 255) / (high - low) : value;
  });
}

export function equalize(plan: Plan): void {
  const curves = histogramsOf(plan).map((counts) => {
    const step = Math.floor((sumOf(counts) - (counts.findLast(Boolean) ?? 0)) / 255);
    let below = Math.floor(step / 2);
    return counts.map((count, value) => {
      const level = step > 0 ? Math.floor(below / step) : value;
      below += count;
      return level;
    });
  });
  plan.mapChannels((value, channel) => curves[channel][value]);
}
