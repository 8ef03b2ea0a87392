import type * as tf from '@tensorflow/tfjs';
import { type Conv2d, Module } from '../../nn';
import * as ops from '../../ops';
import { createConv } from '../layers/conv';

export interface FilterOptions {
  stride?: number;
  padding?: 'same';
  depthwise?: boolean;
}

/** Each share of the channels has its own filter size: Tan and Le, "MixConv", arXiv:1907.09595. */
class MixedConv extends Module {
  private readonly parts: { conv: Conv2d; start: number; count: number }[];

  constructor(inChannels: number, outChannels: number, sizes: number[], { depthwise, ...options }: FilterOptions) {
    super();
    const share = (total: number, index: number): number =>
      Math.floor(total / sizes.length) + (index === 0 ? total % sizes.length : 0);
    let end = 0;
    this.parts = sizes.map((size, index) => {
      const count = share(inChannels, index);
      const conv = createConv(count, share(outChannels, index), size, { ...options, groups: depthwise ? count : 1 });
      end += count;
      return { conv: this.child(`${index}`, conv), start: end - count, count };
    });
  }

  forward(x: tf.Tensor): tf.Tensor {
    const results = this.parts.map(({ conv, start, count }) => conv.call(ops.sliceChannels(x, start, count)));
    return ops.concat(results, 3);
  }
}

export function filter(
  inChannels: number,
  outChannels: number,
  sizes: number[] = [1],
  options: FilterOptions = {},
): Module {
  if (sizes.length > 1) return new MixedConv(inChannels, outChannels, sizes, options);
  const { depthwise, ...rest } = options;
  return createConv(inChannels, outChannels, sizes[0], { ...rest, groups: depthwise ? inChannels : 1 });
}
