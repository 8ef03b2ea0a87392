import * as tf from '@tensorflow/tfjs';
import * as kernels from '../gpu/kernels/pool';
import type { Window } from '../gpu/kernels/window';
import type { Differentiable } from '../gpu/tape';
import { allocate, allocateLike, widthOf } from '../gpu/tensors';
import { activate, type Activation } from './activation';
import { defineOp } from './op';
import { type Padding, padImages, type Pads, resolvePadding, windowOf } from './window';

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

function prepare(x: tf.Tensor, { kernelSize, stride, pads }: PoolAttributes): { window: Window; output: tf.Tensor } {
  const window = windowOf(x.shape, [kernelSize, kernelSize], { stride, pads, dilation: 1 });
  return { window, output: allocateLike(x, [window.batch, window.outHeight, window.outWidth, x.shape[3]!]) };
}

const maxPoolOp = defineOp<{ x: tf.Tensor }, PoolAttributes>({
  name: 'maxPool',
  reference: ({ x }, { kernelSize, stride, pads }) =>
    tf.maxPool(padImages(x, pads, LOWEST_FLOAT), kernelSize, stride, 'valid'),
  fused({ x }, attributes, needs) {
    const { window, output } = prepare(x, attributes);
    const winners = needs('x') ? allocate([output.size / widthOf(x)], 'int32') : undefined;
    kernels.maxPool(window, x, output, winners);
    return {
      output,
      saved: { winners },
      backward: (dy, saved, gradients) =>
        kernels.maxPoolGradient(window, dy, saved.winners, gradients.target('x', widthOf(x))!),
    };
  },
  // The winning tap has to fit a byte.
  canFuse: (_inputs, { kernelSize }) => kernelSize <= 16,
});

const avgPoolOp = defineOp<{ x: tf.Tensor }, AvgPoolAttributes>({
  name: 'avgPool',
  reference({ x }, { kernelSize, stride, pads, countIncludePad }) {
    const pool = (images: tf.Tensor): tf.Tensor => tf.avgPool(padImages(images, pads), kernelSize, stride, 'valid');
    return countIncludePad ? pool(x) : pool(x).div(pool(tf.ones([1, x.shape[1]!, x.shape[2]!, 1])));
  },
  fused({ x }, attributes) {
    const { window, output } = prepare(x, attributes);
    kernels.avgPool(window, attributes.countIncludePad, x, output);
    return {
      output,
      backward: (dy, _saved, gradients) =>
        kernels.avgPoolGradient(window, attributes.countIncludePad, dy, gradients.target('x', widthOf(x))!),
    };
  },
});

function meanOf(x: tf.Tensor, activation: Activation): Differentiable<'x'> {
  const output = allocate([x.shape[0], x.shape.at(-1)!]);
  kernels.globalAvgPool(activation, x, output);
  return {
    output,
    saved: { x: activation === 'identity' ? undefined : x },
    backward: (dy, saved, gradients) =>
      kernels.globalAvgPoolGradient(activation, saved.x, dy, gradients.target('x', widthOf(x))!),
  };
}

const globalAvgPoolOp = defineOp<{ x: tf.Tensor }>({
  name: 'globalAvgPool',
  reference: ({ x }) => x.reshape([x.shape[0], -1, x.shape.at(-1)!]).mean(1),
  fused: ({ x }) => meanOf(x, 'identity'),
});

const activatedPoolOp = defineOp<{ x: tf.Tensor }, { activation: Activation }>({
  name: 'activatedPool',
  composite: true,
  reference: ({ x }, { activation }) => globalAvgPool(activate(x, activation)),
  fused: ({ x }, { activation }) => meanOf(x, activation),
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

/** `globalAvgPool(activate(x, activation))` in one pass. */
export function activatedPool(x: tf.Tensor, activation: Activation): tf.Tensor {
  return activatedPoolOp({ x }, { activation });
}
