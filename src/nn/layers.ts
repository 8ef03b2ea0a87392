import type * as tf from '@tensorflow/tfjs';
import * as ops from '../ops';
import { fanInUniform, type Initializer } from './init';
import { Module } from './module';
import type { Parameter } from './parameter';

export interface LinearOptions {
  /** Default true, as in PyTorch. */
  bias?: boolean;
  weightInit?: Initializer;
  biasInit?: Initializer;
}

export interface Conv2dOptions extends LinearOptions, Omit<ops.ConvOptions, 'bias'> {}

/** A layer whose kernel can also run the element-wise layers around it. */
export abstract class WeightLayer extends Module {
  abstract fused(x: tf.Tensor, fusion?: ops.Fusion): tf.Tensor;

  forward(x: tf.Tensor): tf.Tensor {
    return this.fused(x);
  }
}

/**
 * PyTorch's `Conv2d`, on NHWC images.
 *
 * @example
 * const depthwise = new Conv2d(32, 32, 3, { stride: 2, padding: 1, groups: 32, bias: false });
 */
export class Conv2d extends WeightLayer {
  readonly weight: Parameter;
  readonly bias?: Parameter;
  private readonly options: ops.ConvOptions;

  constructor(inChannels: number, outChannels: number, kernelSize: number, options: Conv2dOptions = {}) {
    super();
    const { bias = true, weightInit, biasInit, ...convolution } = options;
    const perGroup = inChannels / (convolution.groups ?? 1);
    const standard = fanInUniform(perGroup * kernelSize ** 2);
    const shape = [outChannels, perGroup, kernelSize, kernelSize];
    this.weight = this.parameter('weight', shape, weightInit ?? standard, { layout: 'conv' });
    if (bias) this.bias = this.parameter('bias', [outChannels], biasInit ?? standard);
    this.options = convolution;
  }

  fused(x: tf.Tensor, fusion?: ops.Fusion): tf.Tensor {
    return ops.conv2d(x, this.weight.value, { ...this.options, bias: this.bias?.value }, fusion);
  }
}

/**
 * PyTorch's `Linear`, on the last axis.
 *
 * @example
 * const logits = new Linear(512, 10).call(features);
 */
export class Linear extends WeightLayer {
  readonly weight: Parameter;
  readonly bias?: Parameter;

  constructor(inFeatures: number, outFeatures: number, { bias = true, weightInit, biasInit }: LinearOptions = {}) {
    super();
    const standard = fanInUniform(inFeatures);
    this.weight = this.parameter('weight', [outFeatures, inFeatures], weightInit ?? standard, { layout: 'linear' });
    if (bias) this.bias = this.parameter('bias', [outFeatures], biasInit ?? standard);
  }

  fused(x: tf.Tensor, fusion?: ops.Fusion): tf.Tensor {
    return ops.linear(x, this.weight.value, { bias: this.bias?.value }, fusion);
  }
}

/** A layer without state, such as a pool. */
export class Lambda extends Module {
  constructor(private readonly apply: (x: tf.Tensor) => tf.Tensor) {
    super();
  }

  forward(x: tf.Tensor): tf.Tensor {
    return this.apply(x);
  }
}

export class ActivationLayer extends Module {
  constructor(readonly activation: ops.Activation) {
    super();
  }

  forward(x: tf.Tensor): tf.Tensor {
    return ops.activate(x, this.activation);
  }
}

export function activationLayer(activation: ops.Activation): ActivationLayer {
  return new ActivationLayer(activation);
}

/** Scales each channel by a gate computed from all channels' means, as squeeze-excite does. */
export abstract class ChannelGate extends Module {
  /** From [N, C] to [N, C]. */
  abstract gates(means: tf.Tensor): tf.Tensor;

  /** What `gates` computes, if that is squeeze-excite. The next convolution can then run it within its own op. */
  exciteOptions?(): ops.ExciteOptions | undefined;

  forward(x: tf.Tensor): tf.Tensor {
    return ops.gateChannels(x, this.gates(ops.globalAvgPool(x)));
  }
}
