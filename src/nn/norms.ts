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

/** A norm with a learnt scale and shift per channel, called as `norm.call(x, residual?, activation?)`. */
export abstract class Norm extends Module<[x: tf.Tensor, residual?: tf.Tensor, activation?: ops.Activation]> {
  readonly weight: Parameter;
  readonly bias: Parameter;
  readonly activation: ops.Activation;
  protected readonly eps: number;

  constructor(channels: number, { eps = 1e-5, activation = 'identity', weightInit = ones }: NormOptions = {}) {
    super();
    this.weight = this.parameter('weight', [channels], weightInit);
    this.bias = this.parameter('bias', [channels], zeros);
    this.eps = eps;
    this.activation = activation;
  }

  protected finish(normalised: tf.Tensor, residual: tf.Tensor | undefined, activation: ops.Activation): tf.Tensor {
    return ops.activate(ops.scaleAdd(normalised, undefined, residual), activation);
  }
}

/**
 * PyTorch's `BatchNorm2d`. While it uses its running statistics, it folds into a convolution just before it.
 *
 * @example
 * const norm = new BatchNorm2d(64, { activation: 'relu' });
 * const y = norm.call(x, shortcut); // relu(norm(x) + shortcut)
 */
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

  forward(x: tf.Tensor, residual?: tf.Tensor, activation = this.activation): tf.Tensor {
    // One value a channel, as in a last batch of one small image, has no variance to normalise by.
    const training = this.usesBatch() && x.size > this.weight.size;
    return ops.batchNorm(x, { ...this.state(), residual, training, momentum: this.momentum, activation });
  }

  /** What a convolution needs to fold this norm in. Undefined while it normalises by the batch. */
  frozenState(): ops.FrozenNorm | undefined {
    return this.usesBatch() ? undefined : this.state();
  }

  private usesBatch(): boolean {
    return this.training && this.weight.trainable && !this.statisticsFrozen;
  }

  private state(): ops.FrozenNorm {
    const { weight, bias, runningMean, runningVar, eps } = this;
    return {
      weight: weight.value,
      bias: bias.value,
      runningMean: runningMean.value,
      runningVar: runningVar.value,
      eps,
    };
  }
}

/** Freezes or thaws the statistics of every batch norm below `root`. Their scales and shifts still learn. */
export function freezeBatchNormStatistics(root: AnyModule, frozen = true): void {
  for (const module of root.namedModules().values())
    if (module instanceof BatchNorm2d) module.statisticsFrozen = frozen;
}

/** Normalises the last axis, so it also serves as timm's LayerNorm2d. */
export class LayerNorm extends Norm {
  forward(x: tf.Tensor, residual?: tf.Tensor, activation = this.activation): tf.Tensor {
    const { weight, bias, eps } = this;
    return this.finish(ops.layerNorm(x, { weight: weight.value, bias: bias.value, eps }), residual, activation);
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

  forward(x: tf.Tensor, residual?: tf.Tensor, activation = this.activation): tf.Tensor {
    const options = { weight: this.weight.value, bias: this.bias.value, groups: this.groups, eps: this.eps };
    if (residual) return this.finish(ops.groupNorm(x, options), residual, activation);
    return ops.groupNorm(x, { ...options, activation });
  }
}
