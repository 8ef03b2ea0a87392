import type * as tf from '@tensorflow/tfjs';
import type * as ops from '../ops';
import { runFused, type Step } from './fuse';
import { Module } from './module';

/** A module that may do no more than put layers one after another. Those then fuse across its ends. */
export interface Chain {
  /** `x` followed by the module's layers, or undefined if it has to be called with a tensor. */
  extend(x: Flow): Flow | undefined;
}

/**
 * A tensor on its way through layers. Nothing is computed before `run`, which so can fuse neighbours into one kernel.
 * Whatever is undefined is left out.
 *
 * @example
 * flow(x).through(conv1, bn1).through(conv2, bn2).add(x).activate('relu').run();
 */
export class Flow {
  constructor(
    private readonly x: tf.Tensor,
    private readonly steps: Step[] = [],
  ) {}

  through(...layers: ((Module & Partial<Chain>) | undefined)[]): Flow {
    return layers.reduce<Flow>((before, layer) => {
      if (!layer) return before;
      return (layer.isObserved ? undefined : layer.extend?.(before)) ?? before.followedBy(layer);
    }, this);
  }

  /** Multiplies by a factor for each channel. */
  scale(scale: tf.Tensor | undefined): Flow {
    return scale ? this.followedBy({ scale }) : this;
  }

  add(residual: tf.Tensor | undefined): Flow {
    return residual ? this.followedBy({ residual }) : this;
  }

  activate(activation: ops.Activation): Flow {
    return activation === 'identity' ? this : this.followedBy({ activation });
  }

  run(): tf.Tensor {
    return runFused(this.x, this.steps);
  }

  private followedBy(...steps: Step[]): Flow {
    return new Flow(this.x, [...this.steps, ...steps]);
  }
}

export function flow(x: tf.Tensor): Flow {
  return new Flow(x);
}

/**
 * Runs layers in turn, fusing what it can. An array's are keyed by index, and an undefined entry just skips its index.
 *
 * @example
 * new Sequential({ conv: new Conv2d(3, 16, 3, { bias: false }), bn: new BatchNorm2d(16, { activation: 'relu' }) });
 */
export class Sequential<Layer extends Module = Module> extends Module implements Chain {
  readonly layers: Layer[];

  constructor(layers: (Layer | undefined)[] | Record<string, Layer | undefined>) {
    super();
    this.layers = Object.entries(layers).flatMap(([name, layer]) => (layer ? [this.child(name, layer)] : []));
  }

  forward(x: tf.Tensor): tf.Tensor {
    return flow(x)
      .through(...this.layers)
      .run();
  }

  extend(x: Flow): Flow | undefined {
    // A subclass's own forward pass may do anything.
    return this.forward === Sequential.prototype.forward ? x.through(...this.layers) : undefined;
  }
}
