// Layers without state that halve a map: the pool of "D" shortcuts, and the anti-aliasing filters.
import type * as tf from '@tensorflow/tfjs';
import { Lambda } from '../../nn';
import * as ops from '../../ops';
import { asMap, asRows, constant, indexTable, sizeOfMap } from './tables';

/** Halves a map as the shortcuts of "D" variants do, keeping an odd last row and column. */
export function halve(map: tf.Tensor): tf.Tensor {
  return ops.avgPool(map, { kernelSize: 2, padding: 'same', countIncludePad: false });
}

export const halvingPool = (): Lambda => new Lambda(halve);

function padByReflection(map: tf.Tensor): tf.Tensor {
  const [height, width] = sizeOfMap(map);
  const reflect = (at: number, length: number): number => Math.max(0, length - 1 - Math.abs(length - 1 - Math.abs(at)));
  const rows = indexTable(
    ['reflect', height, width],
    (height + 2) * (width + 2),
    (index) => reflect(Math.floor(index / (width + 2)) - 1, height) * width + reflect((index % (width + 2)) - 1, width),
  );
  return asMap(ops.gatherRows(asRows(map), rows), [height + 2, width + 2]);
}

const BINOMIAL = [1, 2, 1, 2, 4, 2, 1, 2, 1];

function blur(map: tf.Tensor, padding: number): tf.Tensor {
  const channels = map.shape[3]!;
  const data = Float32Array.from({ length: 9 * channels }, (_, index) => BINOMIAL[Math.floor(index / channels)] / 16);
  return ops.conv2d(map, constant({ shape: [3, 3, 1, channels], data }), { stride: 2, padding, groups: channels });
}

const ANTI_ALIASING = {
  avg: (map: tf.Tensor) => ops.avgPool(map, { kernelSize: 2 }),
  blur: (map: tf.Tensor) => blur(padByReflection(map), 0),
  blurpc: (map: tf.Tensor) => blur(map, 1),
};

export type AntiAliasing = keyof typeof ANTI_ALIASING;

/** A low-pass filter that takes over a convolution's stride of 2, by timm's name for it. */
export function antiAliasing(name: AntiAliasing): Lambda {
  return new Lambda(ANTI_ALIASING[name]);
}
