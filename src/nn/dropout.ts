import * as tf from '@tensorflow/tfjs';
import { sizeOf } from '../common/host-tensor';
import { Random } from '../common/random';
import { isDryRun } from '../gpu';
import * as ops from '../ops';
import { Module } from './module';

/** Masks are drawn on the host, so a seed gives the same ones on every device. */
abstract class Masking<Inputs extends unknown[]> extends Module<Inputs> {
  private draws = 0;

  constructor(readonly rate: number) {
    super();
  }

  override reseed(seed: number): this {
    this.draws = 0;
    return super.reseed(seed);
  }

  /** Zeros, and the factor that keeps the mean. Undefined when nothing is dropped. */
  protected mask(shape: number[]): tf.Tensor | undefined {
    if (!this.training || this.rate === 0) return undefined;
    const random = new Random(this.randomSeed, isDryRun() ? -1 : this.draws++);
    const values = new Float32Array(sizeOf(shape)).map(() => (random.chance(this.rate) ? 0 : 1 / (1 - this.rate)));
    return tf.tensor(values, shape);
  }
}

export class Dropout extends Masking<[x: tf.Tensor]> {
  forward(x: tf.Tensor): tf.Tensor {
    return ops.scaleAdd(x, this.mask(x.shape), undefined);
  }
}

/** Stochastic depth: drops a branch for whole samples, and adds the shortcut in the same kernel. */
export class DropPath extends Masking<[branch: tf.Tensor, shortcut?: tf.Tensor]> {
  forward(branch: tf.Tensor, shortcut?: tf.Tensor): tf.Tensor {
    return ops.scaleAdd(branch, this.mask(branch.shape.map((length, axis) => (axis === 0 ? length : 1))), shortcut);
  }
}
