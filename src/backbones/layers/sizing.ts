import { TabtrainError } from '../../common/errors';
import type { Size } from '../resample';

/** timm's `make_divisible`: the nearest multiple, or the next one up if that is below `roundLimit` of the value. */
export function makeDivisible(value: number, divisor = 8, roundLimit = 0.9): number {
  const rounded = Math.max(divisor, Math.floor((value + divisor / 2) / divisor) * divisor);
  return rounded < roundLimit * value ? rounded + divisor : rounded;
}

/** Stochastic depth for each block of each stage, rising evenly from zero to `rate`. */
export function dropPathRates(depths: number[], rate = 0): number[][] {
  const last = Math.max(depths.reduce((sum, depth) => sum + depth) - 1, 1);
  let index = 0;
  return depths.map((depth) => Array.from({ length: depth }, () => (rate * index++) / last));
}

/** The grid of whole patches in an image, each side of which must have `smallest` pixels. */
export function patchGrid(imageSize: number | Size, patchSize: number, smallest = patchSize): Size {
  const [height, width] = typeof imageSize === 'number' ? [imageSize, imageSize] : imageSize;
  if (Math.min(height, width) < smallest) {
    throw new TabtrainError(
      'invalid-config',
      `This backbone needs images of ${smallest} pixels or more, but the size is ${imageSize}.`,
    );
  }
  return [Math.floor(height / patchSize), Math.floor(width / patchSize)];
}
