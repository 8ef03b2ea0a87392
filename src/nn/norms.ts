import type * as tf from '@tensorflow/tfjs';
import * as ops from '../ops';
import { type Initializer, ones, zeros } from './init';
import { type AnyModule, Module } from './module';
import type { Parameter } from './parameter';

export interface NormOptions {
  eps?: number;
  /** Applied last, after any residual, in the same kernel. */
  activation?: ops.Activation;
  weightInit?: Initializer;
}

/** A norm with a learnt scale and shift per channel, called as `norm.call(x, residual?)`. */
export abstract class Norm extends Module<[x: tf.Tensor, residual?: tf.Tensor]> {
  readonly weight: Parameter;
  readonly bias: Parameter;
  protected readonly eps: number;
  protected readonly activation: ops.Activation;

  constructor(channels: number, { eps = 1e-5, activation = 'identity', weightInit = ones }: NormOptions = {}) {
    super();
    this.weight = this.parameter('weight', [channels], weightInit);
    this.bias = this.parameter('bias', [channels], zeros);
    this.eps = eps;
    this.activation = activation;
  }

  protected finish(normalised: tf.Tensor, residual?: tf.Tensor): tf.Tensor {
    return ops.activate(ops.scaleAdd(normalised, undefined, residual), this.activation);
  }
}

export class BatchNorm2d extends Norm {
  readonly runningMean: Parameter;
  readonly runningVar: Parameter;
  /** Use the running statistics, and leave them unchanged, in training too. */
  statisticsFrozen = false;
  private readonly momentum?: number;

  constructor(channels: number, options: NormOptions & { momentum?: number } = {}) {
    super(channels, options);
    this.runningMean = this.parameter('running_mean', [channels], zeros, { buffer: true });
    this.runningVar = this.parameter('running_var', [channels], ones, { buffer: true });
    this.momentum = options.momentum;
  }

  forward(x: tf.Tensor, residual?: tf.Tensor): tf.Tensor {
    // One value a channel, as in a last batch of one small image, has no variance to normalise by.
    const hasSpread = x.size > this.weight.size;
    return ops.batchNorm(x, {
      weight: this.weight.value,
      bias: this.bias.value,
      runningMean: this.runningMean.value,
      runningVar: this.runningVar.value,
      residual,
      training: this.training && this.weight.trainable && !this.statisticsFrozen && hasSpread,
      momentum: this.momentum,
      eps: this.eps,
      activation: this.activation,
    });
  }
}

/** Freezes or thaws the statistics of every batch norm below `root`. Their scales and shifts still learn. */
export function freezeBatchNormStatistics(root: AnyModule, frozen = true): void {
  for (const module of root.namedModules().values())
    if (module instanceof BatchNorm2d) module.statisticsFrozen = frozen;
}

/** Normalises the last axis, so it also serves as timm's LayerNorm2d. */
export class LayerNorm extends Norm {
  forward(x: tf.Tensor, residual?: tf.Tensor): tf.Tensor {
    const { weight, bias, eps } = this;
    return this.finish(ops.layerNorm(x, { weight: weight.value, bias: bias.value, eps }), residual);
  }
}

export class GroupNorm extends Norm {
  constructor(
    private readonly groups: number,
    channels: number,
    options: NormOptions = {},
  ) {
    super(channels, options);
  }

  forward(x: tf.Tensor, residual?: tf.Tensor): tf.Tensor {
    const options = { weight: this.weight.value, bias: this.bias.value, groups: this.groups, eps: this.eps };
    if (residual) return this.finish(ops.groupNorm(x, options), residual);
    return ops.groupNorm(x, { ...options, activation: this.activation });
  }
}
