import type * as tf from '@tensorflow/tfjs';
import { type Conv2d, init, Module, type Parameter } from '../../nn';
import * as ops from '../../ops';
import { createConv } from './conv';

/** Scales each channel by a gate computed from all channels' means, and adds any residual in the same kernel. */
export abstract class ChannelAttention extends Module<[x: tf.Tensor, residual?: tf.Tensor]> {
  /** From means [N, C] to gates [N, 1, 1, C]. */
  protected abstract gates(means: tf.Tensor, channels: number): tf.Tensor;

  forward(x: tf.Tensor, residual?: tf.Tensor): tf.Tensor {
    return ops.scaleAdd(x, this.gates(ops.globalAvgPool(x), x.shape[3]!), residual);
  }
}

export interface SqueezeExciteOptions {
  activation?: ops.Activation;
  gate?: ops.Activation;
  /** The families name the two convolutions differently. */
  keys?: [reduce: string, expand: string];
}

export class SqueezeExcite extends ChannelAttention {
  private readonly reduce: Conv2d;
  private readonly expand: Conv2d;

  constructor(
    channels: number,
    reducedChannels: number,
    private readonly options: SqueezeExciteOptions = {},
  ) {
    super();
    const [reduceKey, expandKey] = options.keys ?? ['fc1', 'fc2'];
    this.reduce = this.child(reduceKey, createConv(channels, reducedChannels, 1, { bias: true }));
    this.expand = this.child(expandKey, createConv(reducedChannels, channels, 1, { bias: true }));
  }

  protected gates(means: tf.Tensor, channels: number): tf.Tensor {
    const { activation = 'relu', gate = 'sigmoid' } = this.options;
    const reduced = ops.activate(this.reduce.call(ops.reshape(means, [-1, 1, 1, channels])), activation);
    return ops.activate(this.expand.call(reduced), gate);
  }
}

/** ECA: one short filter that slides along the channels. */
export class EfficientChannelAttention extends ChannelAttention {
  private readonly filter: Parameter;

  constructor(channels: number) {
    super();
    const size = Math.max(Math.floor((Math.log2(channels) + 1) / 2) | 1, 3);
    this.filter = this.parameter('conv.weight', [1, 1, size], init.fanInUniform(size));
  }

  protected gates(means: tf.Tensor, channels: number): tf.Tensor {
    const { size, value } = this.filter;
    const reach = (size - 1) / 2;
    const mixed = ops.conv2d(ops.reshape(means, [-1, 1, channels, 1]), ops.reshape(value, [1, size, 1, 1]), {
      padding: [0, 0, reach, reach],
    });
    return ops.activate(ops.reshape(mixed, [-1, 1, 1, channels]), 'sigmoid');
  }
}
