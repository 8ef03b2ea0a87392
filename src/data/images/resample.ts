// Pillow's `Image.resize`, to the byte: a filter stretched by the scale, rows first, in fixed-point arithmetic.
// Pretrained weights were evaluated on its output, and no browser's scaling comes close.
import { cubicFilter } from '../../common/cubic-filter';
import { createPixels, type Pixels, type Size, wordsOf } from './pixels';

export type Interpolation = 'nearest' | 'bilinear' | 'bicubic' | 'lanczos';

export interface Region extends Size {
  left: number;
  top: number;
}

const PRECISION = 22;
const HALF = 1 << (PRECISION - 1);

const sinc = (x: number): number => (x === 0 ? 1 : Math.sin(Math.PI * x) / (Math.PI * x));

const FILTERS: Record<Exclude<Interpolation, 'nearest'>, { support: number; at(distance: number): number }> = {
  bilinear: { support: 1, at: (x) => 1 - x },
  bicubic: { support: 2, at: cubicFilter },
  lanczos: { support: 3, at: (x) => sinc(x) * sinc(x / 3) },
};

/** For each output position along an axis: its first input, and `counts` weights from `position * stride` on. */
interface Taps {
  firsts: Int32Array;
  counts: Int32Array;
  weights: Int32Array;
  stride: number;
}

function nearestTaps(scale: number, start: number, length: number): Taps {
  const firsts = new Int32Array(length);
  // Pillow adds the step up, and its rounding errors decide ties.
  for (let position = 0, centre = scale / 2; position < start + length; position++, centre += scale) {
    if (position >= start) firsts[position - start] = centre;
  }
  return { firsts, counts: new Int32Array(length).fill(1), weights: new Int32Array(length).fill(2 * HALF), stride: 1 };
}

function tapsOf(from: number, to: number, start: number, length: number, interpolation: Interpolation): Taps {
  const scale = from / to;
  if (interpolation === 'nearest' || from === to) return nearestTaps(scale, start, length);
  const filter = FILTERS[interpolation];
  const stretch = Math.max(1, scale);
  const support = filter.support * stretch;
  const stride = Math.ceil(support) * 2 + 1;
  const taps = {
    firsts: new Int32Array(length),
    counts: new Int32Array(length),
    weights: new Int32Array(length * stride),
    stride,
  };
  const exact = new Float64Array(stride);
  for (let position = 0; position < length; position++) {
    const centre = (start + position + 0.5) * scale;
    const first = Math.max(0, Math.trunc(centre - support + 0.5));
    const count = Math.min(from, Math.trunc(centre + support + 0.5)) - first;
    let sum = 0;
    for (let tap = 0; tap < count; tap++) {
      const distance = Math.abs((first + tap - centre + 0.5) * (1 / stretch));
      sum += exact[tap] = distance < filter.support ? filter.at(distance) : 0;
    }
    for (let tap = 0; tap < count; tap++) {
      taps.weights[position * stride + tap] = (exact[tap] / sum) * 2 * HALF + (exact[tap] < 0 ? -0.5 : 0.5);
    }
    taps.firsts[position] = first;
    taps.counts[position] = count;
  }
  return taps;
}

function toByte(sum: number): number {
  return sum < 0 ? 0 : Math.min(255, sum >> PRECISION);
}

/** Filters `lines` lines of `input` along their length and writes them transposed, so two calls make a resize. */
function filterLines(
  input: Uint32Array,
  origin: number,
  lineLength: number,
  lines: number,
  taps: Taps,
  output: Uint32Array,
): void {
  const { firsts, counts, weights, stride } = taps;
  for (let line = 0; line < lines; line++) {
    const lineStart = origin + line * lineLength;
    for (let position = 0; position < firsts.length; position++) {
      let red = HALF;
      let green = HALF;
      let blue = HALF;
      let from = lineStart + firsts[position];
      for (let tap = position * stride, end = tap + counts[position]; tap < end; tap++) {
        const pixel = input[from++];
        const weight = weights[tap];
        red = (red + Math.imul(pixel & 255, weight)) | 0;
        green = (green + Math.imul((pixel >> 8) & 255, weight)) | 0;
        blue = (blue + Math.imul((pixel >> 16) & 255, weight)) | 0;
      }
      output[position * lines + line] = toByte(red) | (toByte(green) << 8) | (toByte(blue) << 16) | (255 << 24);
    }
  }
}

/** Resizes to `size`. With a `region` of the resized image, computes and returns only that. */
export function resample(
  source: Pixels,
  size: Size,
  interpolation: Interpolation,
  region: Region = { ...size, left: 0, top: 0 },
): Pixels {
  const across = tapsOf(source.width, size.width, region.left, region.width, interpolation);
  const down = tapsOf(source.height, size.height, region.top, region.height, interpolation);
  const firstRow = down.firsts[0];
  const rows = down.firsts.at(-1)! + down.counts.at(-1)! - firstRow;
  const columns = new Uint32Array(region.width * rows);
  const result = createPixels(region);
  filterLines(wordsOf(source), firstRow * source.width, source.width, rows, across, columns);
  filterLines(columns, -firstRow, rows, region.width, down, wordsOf(result));
  return result;
}
