import * as tf from '@tensorflow/tfjs';
import { columnsOf, storeTotals, sumRows } from '../gpu/kernels/columns';
import type { Convolution } from '../gpu/kernels/convolution';
import * as depthwise from '../gpu/kernels/depthwise';
import * as gemm from '../gpu/kernels/gemm';
import type { Differentiable } from '../gpu/tape';
import { allocateActivation } from '../gpu/tensors';
import { widthFor } from '../gpu/wgsl';
import { defineOp, expectShape } from './op';
import { type Padding, padImages, resolvePadding, type WindowAttributes, windowOf } from './window';

export type ConvInputs = { x: tf.Tensor; weight: tf.Tensor; bias?: tf.Tensor };

export interface ConvAttributes extends WindowAttributes {
  groups: number;
}

export interface ConvOptions {
  bias?: tf.Tensor;
  stride?: number;
  padding?: Padding;
  dilation?: number;
  groups?: number;
}

/** Spreads a filter's taps apart, since TF.js has no gradient for dilation. */
function dilate(weight: tf.Tensor, dilation: number): tf.Tensor4D {
  if (dilation === 1) return weight as tf.Tensor4D;
  const [height, width, inputs, outputs] = weight.shape;
  const spread = (taps: tf.Tensor, before: number, count: number): tf.Tensor =>
    taps
      .reshape([before, count, 1, -1])
      .pad([
        [0, 0],
        [0, 0],
        [0, dilation - 1],
        [0, 0],
      ])
      .reshape([before, count * dilation, -1])
      .slice([0, 0, 0], [before, (count - 1) * dilation + 1, -1]);
  const rows = (height - 1) * dilation + 1;
  return spread(spread(weight, 1, height), rows, width).reshape([rows, -1, inputs, outputs]);
}

function referenceConv({ x, weight, bias }: ConvInputs, { stride, dilation, pads, groups }: ConvAttributes): tf.Tensor {
  const images = padImages(x, pads);
  const filter = dilate(weight, dilation);
  let y: tf.Tensor;
  if (groups === 1) y = tf.conv2d(images, filter, stride, 'valid');
  else if (groups === x.shape[3]) {
    y = tf.depthwiseConv2d(
      images,
      filter.reshape<tf.Tensor4D>([filter.shape[0], filter.shape[1], groups, -1]),
      stride,
      'valid',
    );
  } else {
    const filters = tf.split<tf.Tensor4D>(filter, groups, 3);
    y = tf.concat(
      tf.split<tf.Tensor4D>(images, groups, 3).map((part, group) => tf.conv2d(part, filters[group], stride, 'valid')),
      3,
    );
  }
  return bias ? y.add(bias) : y;
}

function fusedConv(
  { x, weight, bias }: ConvInputs,
  convolution: Convolution,
  shape: number[],
  needs: (name: keyof ConvInputs) => boolean,
): Differentiable<keyof ConvInputs> {
  const { inChannels, outChannels, groups } = convolution;
  const isDepthwise = groups > 1 && groups === inChannels && groups === outChannels;
  const kernels = isDepthwise ? depthwise : gemm;
  const [inWidth, outWidth] = [inChannels, outChannels].map((count) => widthFor(isDepthwise ? count : count / groups));
  const output = allocateActivation(shape, outWidth);
  kernels.convolve(convolution, x, weight, bias, output);
  return {
    output,
    saved: { x: needs('weight') ? x : undefined, weight },
    backward(dy, saved, gradients) {
      const dWeight = gradients.target('weight', outWidth);
      if (dWeight) kernels.convolveFilterGradient(convolution, saved.x, dy, dWeight);
      const dBias = gradients.target('bias', 1);
      if (dBias) storeTotals(sumRows(dy, columnsOf(dy)), [dBias]);
      const dx = gradients.target('x', inWidth);
      if (dx) kernels.convolveInputGradient(convolution, dy, saved.weight, dx);
    },
  };
}

const convOp = defineOp<ConvInputs, ConvAttributes>({
  name: 'conv2d',
  reference: referenceConv,
  fused(inputs, attributes, needs) {
    const { x, weight } = inputs;
    const window = windowOf(x.shape, weight.shape, attributes);
    const outChannels = weight.shape[3]!;
    const convolution = { ...window, inChannels: x.shape[3]!, outChannels, groups: attributes.groups };
    return fusedConv(inputs, convolution, [window.batch, window.outHeight, window.outWidth, outChannels], needs);
  },
});

const linearOp = defineOp<ConvInputs>({
  name: 'linear',
  reference({ x, weight, bias }) {
    const y = tf.matMul(x.reshape([-1, weight.shape[0]]), weight);
    return (bias ? y.add(bias) : y).reshape([...x.shape.slice(0, -1), weight.shape[1]!]);
  },
  fused(inputs, _attributes, needs) {
    const { x, weight } = inputs;
    const [inChannels, outChannels] = weight.shape;
    const window = windowOf([x.size / inChannels, 1, 1], [1, 1], { stride: 1, dilation: 1, pads: [0, 0, 0, 0] });
    return fusedConv(
      inputs,
      { ...window, inChannels, outChannels, groups: 1 },
      [...x.shape.slice(0, -1), outChannels],
      needs,
    );
  },
});

/** Convolves NHWC images with a filter of shape [height, width, inChannels / groups, outChannels]. */
export function conv2d(x: tf.Tensor, weight: tf.Tensor, options: ConvOptions = {}): tf.Tensor {
  const { bias, stride = 1, padding = 0, dilation = 1, groups = 1 } = options;
  const channels = weight.shape[2]! * groups;
  expectShape(x.rank === 4 && x.shape[3] === channels, `NHWC images of ${channels} channels`, x);
  return convOp(
    { x, weight, bias },
    { stride, dilation, groups, pads: resolvePadding(padding, x, weight.shape, stride, dilation) },
  );
}

/** Multiplies the last axis by a weight of shape [inFeatures, outFeatures]. */
export function linear(x: tf.Tensor, weight: tf.Tensor, { bias }: { bias?: tf.Tensor } = {}): tf.Tensor {
  expectShape(x.shape.at(-1) === weight.shape[0], `${weight.shape[0]} features on the last axis`, x);
  return linearOp({ x, weight, bias }, {});
}
