// The ops of a plain convolution and a plain linear layer.
import * as tf from '@tensorflow/tfjs';
import type { Convolution } from '../gpu/kernels/convolution';
import { convolutionPasses, type FusedInputs, NOTHING_FUSED } from './conv-passes';
import { defineOp } from './op';
import { padImages, type WindowAttributes, windowOf } from './window';

export type ConvInputs = { x: tf.Tensor; weight: tf.Tensor; bias?: tf.Tensor };

export interface ConvAttributes extends WindowAttributes {
  groups: number;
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

/** The layer as a convolution, and the shape of its output. */
export function layoutOf({ x, weight }: ConvInputs, attributes?: ConvAttributes): [Convolution, number[]] {
  const [inChannels, outChannels] = [x.shape.at(-1)!, weight.shape.at(-1)!];
  const window = attributes
    ? windowOf(x.shape, weight.shape, attributes)
    : windowOf([x.size / inChannels, 1, 1], [1, 1], { stride: 1, dilation: 1, pads: [0, 0, 0, 0] });
  const pixels = attributes ? [window.batch, window.outHeight, window.outWidth] : x.shape.slice(0, -1);
  return [{ ...window, inChannels, outChannels, groups: attributes?.groups ?? 1 }, [...pixels, outChannels]];
}

export const convOp = defineOp<FusedInputs, ConvAttributes>({
  name: 'conv2d',
  reference: referenceConv,
  fused: (inputs, window, needs) => convolutionPasses(...layoutOf(inputs, window), inputs, NOTHING_FUSED, needs),
});

export const linearOp = defineOp<FusedInputs>({
  name: 'linear',
  reference({ x, weight, bias }) {
    const y = tf.matMul(x.reshape([-1, weight.shape[0]]), weight);
    return (bias ? y.add(bias) : y).reshape([...x.shape.slice(0, -1), weight.shape[1]!]);
  },
  fused: (inputs, _attributes, needs) => convolutionPasses(...layoutOf(inputs), inputs, NOTHING_FUSED, needs),
});
