import type * as tf from '@tensorflow/tfjs';
import { ChannelGate, type Conv2d, init, type Parameter } from '../../nn';
import * as ops from '../../ops';
import { createConv } from './conv';

export interface SqueezeExciteOptions {
  activation?: ops.Activation;
  gate?: ops.Activation;
  /** The families name the two convolutions differently. */
  keys?: [reduce: string, expand: string];
}

/** Hu et al., "Squeeze-and-Excitation Networks", arXiv:1709.01507. */
export class SqueezeExcite extends ChannelGate {
  private readonly reduce: Conv2d;
  private readonly expand: Conv2d;
  private readonly activation: ops.Activation;
  private readonly gate: ops.Activation;

  constructor(channels: number, reducedChannels: number, options: SqueezeExciteOptions = {}) {
    super();
    this.activation = options.activation ?? 'relu';
    this.gate = options.gate ?? 'sigmoid';
    const [reduceKey, expandKey] = options.keys ?? ['fc1', 'fc2'];
    this.reduce = this.child(reduceKey, createConv(channels, reducedChannels, 1, { bias: true }));
    this.expand = this.child(expandKey, createConv(reducedChannels, channels, 1, { bias: true }));
  }

  gates(means: tf.Tensor): tf.Tensor {
    const fused = this.exciteOptions();
    if (fused) return ops.excite(means, fused);
    const hidden = ops.activate(this.reduce.call(ops.reshape(means, [-1, 1, 1, means.shape[1]!])), this.activation);
    return ops.reshape(ops.activate(this.expand.call(hidden), this.gate), [-1, means.shape[1]!]);
  }

  override exciteOptions(): ops.ExciteOptions | undefined {
    const { reduce, expand, activation, gate } = this;
    if (reduce.isObserved || expand.isObserved) return undefined;
    const biases = { reduceBias: reduce.bias!.value, expandBias: expand.bias!.value };
    return { reduce: reduce.weight.value, expand: expand.weight.value, ...biases, activation, gate };
  }
}

/** One short filter that slides along the channels: Wang et al., "ECA-Net", arXiv:1910.03151. */
export class EfficientChannelAttention extends ChannelGate {
  private readonly filter: Parameter;

  constructor(channels: number) {
    super();
    const size = Math.max(Math.floor((Math.log2(channels) + 1) / 2) | 1, 3);
    this.filter = this.parameter('conv.weight', [1, 1, size], init.fanInUniform(size));
  }

  gates(means: tf.Tensor): tf.Tensor {
    const { size, value } = this.filter;
    const [reach, channels] = [(size - 1) / 2, means.shape[1]!];
    const mixed = ops.conv2d(ops.reshape(means, [-1, 1, channels, 1]), ops.reshape(value, [1, size, 1, 1]), {
      padding: [0, 0, reach, reach],
    });
    return ops.activate(ops.reshape(mixed, [-1, channels]), 'sigmoid');
  }
}
