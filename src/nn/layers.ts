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

export class Conv2d extends Module {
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

  forward(x: tf.Tensor): tf.Tensor {
    return ops.conv2d(x, this.weight.value, { ...this.options, bias: this.bias?.value });
  }
}

export class Linear extends Module {
  readonly weight: Parameter;
  readonly bias?: Parameter;

  constructor(inFeatures: number, outFeatures: number, { bias = true, weightInit, biasInit }: LinearOptions = {}) {
    super();
    const standard = fanInUniform(inFeatures);
    this.weight = this.parameter('weight', [outFeatures, inFeatures], weightInit ?? standard, { layout: 'linear' });
    if (bias) this.bias = this.parameter('bias', [outFeatures], biasInit ?? standard);
  }

  forward(x: tf.Tensor): tf.Tensor {
    return ops.linear(x, this.weight.value, { bias: this.bias?.value });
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

export function activationLayer(activation: ops.Activation): Lambda {
  return new Lambda((x) => ops.activate(x, activation));
}

/** Runs layers in turn. An array's are keyed by index, and an undefined entry just skips its index. */
export class Sequential<Layer extends Module = Module> extends Module {
  readonly layers: Layer[];

  constructor(layers: (Layer | undefined)[] | Record<string, Layer | undefined>) {
    super();
    this.layers = Object.entries(layers).flatMap(([name, layer]) => (layer ? [this.child(name, layer)] : []));
  }

  forward(x: tf.Tensor): tf.Tensor {
    return this.layers.reduce((input, layer) => {
      const output = layer.call(input);
      if (input !== x && input !== output) input.dispose();
      return output;
    }, x);
  }
}
