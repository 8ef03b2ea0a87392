import * as tf from '@tensorflow/tfjs';
import type { Orientation } from '../../data/transforms/presets';
import * as ops from '../../ops';

/** The pixel of a square image, with `last` as its last row and column, that a view shows at row y and column x. */
const SOURCES: Record<Orientation, (y: number, x: number, last: number) => [y: number, x: number]> = {
  horizontalFlip: (y, x, last) => [y, last - x],
  verticalFlip: (y, x, last) => [last - y, x],
  quarterTurns: (y, x, last) => [last - x, y],
};

const tables = new Map<string, Int32Array>();

/** Flips or turns square NHWC images. It uses only `ops`, so exports can trace it. */
export function reorient(images: tf.Tensor, orientation: Orientation): tf.Tensor {
  const [, size, width, channels] = images.shape;
  const key = `${orientation} ${size} ${width}`;
  if (!tables.has(key)) {
    const sourceOf = (pixel: number): number => {
      const [y, x] = SOURCES[orientation](Math.floor(pixel / width), pixel % width, width - 1);
      return y * width + x;
    };
    tables.set(
      key,
      Int32Array.from({ length: size * width }, (_, pixel) => sourceOf(pixel)),
    );
  }
  return tf.tidy(() => {
    const pixels = ops.gatherRows(ops.reshape(images, [-1, size * width, channels]), tables.get(key)!);
    return ops.reshape(pixels, [-1, size, width, channels]);
  });
}

/** The mean of what `compute` gives for images and for their mirror images. */
export function meanWithMirror(images: tf.Tensor, compute: (images: tf.Tensor) => tf.Tensor): tf.Tensor {
  return tf.tidy(() => {
    const sum = ops.add(compute(images), compute(reorient(images, 'horizontalFlip')));
    return ops.multiply(sum, tf.fill([sum.shape.at(-1)!], 0.5));
  });
}
