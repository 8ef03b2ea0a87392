import fc from 'fast-check';
import { pattern } from '../../data/images/testing/images';
import { preprocessingSchema } from '../../data/transforms/preprocessing';

const side = fc.integer({ min: 1, max: 70 });

/** Opaque, or partly transparent. */
export const anyImage = fc.tuple(side, side, fc.boolean()).map(([width, height, transparent]) => {
  const image = pattern(width, height);
  if (transparent) for (let index = 3; index < image.data.length; index += 4) image.data[index] = (index * 37) % 256;
  return image;
});

export const anyPreprocessing = fc.record({
  imageSize: fc.integer({ min: 1, max: 33 }),
  interpolation: fc.constantFrom(...preprocessingSchema.shape.interpolation.options),
  cropPct: fc.constantFrom(0.875, 0.95, 1, 1.15),
  cropMode: fc.constantFrom(...preprocessingSchema.shape.cropMode.options),
  mean: fc.constantFrom([0.5, 0.5, 0.5], [0.485, 0.456, 0.406]),
  std: fc.constant([0.229, 0.224, 0.225]),
});

/** In steps of a byte, between a program's pixels and Tabtrain's normalised ones. Both are channels last. */
export function largestGap(pixels, normalised, { mean, std }) {
  if (pixels.length !== normalised.length) return Infinity;
  const gap = (value, index) => Math.abs(pixels[index] - (value * std[index % 3] + mean[index % 3]) * 255);
  return Math.max(...normalised.map(gap));
}
