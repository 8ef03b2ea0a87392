import type * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../common/errors';
import type { Window } from '../gpu/kernels/window';

/** Top, bottom, left, right. */
export type Pads = [number, number, number, number];

/** Zeros on every side, each side's own count, or TensorFlow's `same`, which pads the end more than the start. */
export type Padding = number | Pads | 'same';

export interface WindowAttributes {
  stride: number;
  dilation: number;
  pads: Pads;
}

export function resolvePadding(padding: Padding, x: tf.Tensor, kernel: number[], stride: number, dilation = 1): Pads {
  if (typeof padding === 'number') return [padding, padding, padding, padding];
  if (padding !== 'same') return padding;
  return [0, 1].flatMap((axis) => {
    const length = x.shape[axis + 1]!;
    const total = Math.max((Math.ceil(length / stride) - 1) * stride + (kernel[axis] - 1) * dilation + 1 - length, 0);
    return [Math.floor(total / 2), Math.ceil(total / 2)];
  }) as Pads;
}

export function windowOf(shape: number[], [kernelHeight, kernelWidth]: number[], attributes: WindowAttributes): Window {
  const { stride, dilation, pads } = attributes;
  const [batch, inHeight, inWidth] = shape;
  const steps = (padded: number, kernel: number): number =>
    Math.floor((padded - (kernel - 1) * dilation - 1) / stride) + 1;
  const outHeight = steps(inHeight + pads[0] + pads[1], kernelHeight);
  const outWidth = steps(inWidth + pads[2] + pads[3], kernelWidth);
  if (outHeight < 1 || outWidth < 1) {
    const problem = `A ${kernelHeight} x ${kernelWidth} window does not fit a ${inHeight} x ${inWidth} feature map`;
    throw new TabtrainError('image-too-small', `${problem}. Use a larger image size.`);
  }
  return {
    batch,
    inHeight,
    inWidth,
    outHeight,
    outWidth,
    kernelHeight,
    kernelWidth,
    stride,
    dilation,
    padTop: pads[0],
    padLeft: pads[2],
  };
}

export function padImages(x: tf.Tensor, [top, bottom, left, right]: Pads, value = 0): tf.Tensor4D {
  const paddings: [number, number][] = [
    [0, 0],
    [top, bottom],
    [left, right],
    [0, 0],
  ];
  return (top + bottom + left + right === 0 ? x : x.pad(paddings, value)) as tf.Tensor4D;
}
