import type * as tf from '@tensorflow/tfjs';
import type { Binding } from '../launch';
import type { Fusion } from './conv-fusion';
import type { FilterSink } from './filter-gradient';
import type { Window } from './window';

export interface Convolution extends Window {
  inChannels: number;
  outChannels: number;
  groups: number;
}

/** The three passes of one way to convolve. */
export interface ConvolutionKernels {
  convolve(convolution: Convolution, x: tf.Tensor, weight: tf.Tensor, y: tf.Tensor, fusion: Fusion): void;
  inputGradient(convolution: Convolution, dy: tf.Tensor, weight: tf.Tensor, dx: Binding, fusion: Fusion): void;
  filterGradient(convolution: Convolution, x: tf.Tensor, dy: tf.Tensor, sink: FilterSink, fusion: Fusion): void;
}

export function isDepthwise({ inChannels, outChannels, groups }: Convolution): boolean {
  return groups > 1 && groups === inChannels && groups === outChannels;
}

/** How many weights each output channel has. */
export function filterRows({ kernelHeight, kernelWidth, inChannels, groups }: Convolution): number {
  return kernelHeight * kernelWidth * (inChannels / groups);
}

/** Each of the three passes costs this much. A multiply-add counts two. */
export function flopsOf(convolution: Convolution): number {
  const { batch, outHeight, outWidth, outChannels } = convolution;
  return 2 * batch * outHeight * outWidth * filterRows(convolution) * outChannels;
}
