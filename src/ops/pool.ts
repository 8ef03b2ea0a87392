import * as tf from '@tensorflow/tfjs';
import { defineOp } from './op';
import { type Padding, padImages, type Pads, resolvePadding } from './window';

export interface PoolAttributes {
  kernelSize: number;
  stride: number;
  pads: Pads;
}

export interface AvgPoolAttributes extends PoolAttributes {
  countIncludePad: boolean;
}

export interface PoolOptions {
  kernelSize: number;
  /** Default: the kernel size. */
  stride?: number;
  /** For 2 x 2 windows at stride 2, `same` is PyTorch's `ceil_mode`. */
  padding?: Padding;
}

const LOWEST_FLOAT = -3e38;

const maxPoolOp = defineOp<{ x: tf.Tensor }, PoolAttributes>({
  name: 'maxPool',
  reference: ({ x }, { kernelSize, stride, pads }) =>
    tf.maxPool(padImages(x, pads, LOWEST_FLOAT), kernelSize, stride, 'valid'),
});

const avgPoolOp = defineOp<{ x: tf.Tensor }, AvgPoolAttributes>({
  name: 'avgPool',
  reference({ x }, { kernelSize, stride, pads, countIncludePad }) {
    const pool = (images: tf.Tensor): tf.Tensor => tf.avgPool(padImages(images, pads), kernelSize, stride, 'valid');
    return countIncludePad ? pool(x) : pool(x).div(pool(tf.ones([1, x.shape[1]!, x.shape[2]!, 1])));
  },
});

const globalAvgPoolOp = defineOp<{ x: tf.Tensor }>({
  name: 'globalAvgPool',
  reference: ({ x }) => x.reshape([x.shape[0], -1, x.shape.at(-1)!]).mean(1),
});

function attributesOf(x: tf.Tensor, { kernelSize, stride = kernelSize, padding = 0 }: PoolOptions): PoolAttributes {
  return { kernelSize, stride, pads: resolvePadding(padding, x, [kernelSize, kernelSize], stride) };
}

export function maxPool(x: tf.Tensor, options: PoolOptions): tf.Tensor {
  return maxPoolOp({ x }, attributesOf(x, options));
}

/** As in PyTorch, padding counts toward the mean unless `countIncludePad` is false. */
export function avgPool(x: tf.Tensor, options: PoolOptions & { countIncludePad?: boolean }): tf.Tensor {
  return avgPoolOp({ x }, { ...attributesOf(x, options), countIncludePad: options.countIncludePad ?? true });
}

/** The mean over pixels or tokens: [N, ..., C] to [N, C]. */
export function globalAvgPool(x: tf.Tensor): tf.Tensor {
  return globalAvgPoolOp({ x }, {});
}
