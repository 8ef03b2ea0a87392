import type * as tf from '@tensorflow/tfjs';
import { DropPath, init, type Parameter, type Sequential } from '../../nn';
import * as ops from '../../ops';
import { Composite, type Layer, type Layers } from './composite';

/** A block that adds branches to a shortcut, with stochastic depth. */
export abstract class ResidualBlock extends Composite {
  private readonly dropPath: DropPath;

  constructor(dropPathRate: number) {
    super();
    this.dropPath = this.child('drop_path', new DropPath(dropPathRate));
  }

  /** A learnt scale per channel, if there is a value to start it from. */
  protected layerScale(key: string, channels: number, start?: number | null): Parameter | undefined {
    return start == null ? undefined : this.parameter(key, [channels], init.constant(start));
  }

  /** `shortcut + dropPath(scale * branch)`, in one kernel unless samples are being dropped. */
  protected join(branch: tf.Tensor, shortcut: tf.Tensor | undefined, scale?: Parameter): tf.Tensor {
    if (!shortcut || !this.training || this.dropPath.rate === 0) return ops.scaleAdd(branch, scale?.value, shortcut);
    return this.dropPath.call(ops.scaleAdd(branch, scale?.value, undefined), shortcut);
  }
}

export interface ConvBlockOptions {
  /** Whether the input is added to the result, or the layers that project it first. */
  shortcut: boolean | Layers;
  dropPathRate: number;
  /** Layers that run before the branch and the shortcut part. */
  before?: Layers;
  /** The last layer is a norm or channel attention that can add the shortcut in its own kernel. */
  lastLayerAdds?: boolean;
  layerScale?: [key: string, channels: number, start?: number | null];
  /** Applied to the sum. */
  activation?: ops.Activation;
}

/** One branch and an optional shortcut: the block of every convolutional family. */
export class ConvBlock extends ResidualBlock {
  private readonly before: Sequential;
  private readonly branch: Sequential;
  private readonly last: Layer;
  private readonly shortcut?: Sequential;
  private readonly scale?: Parameter;
  private readonly fused: boolean;
  private readonly activation: ops.Activation;

  constructor(layers: Layers, options: ConvBlockOptions) {
    const { shortcut, dropPathRate, before = {}, lastLayerAdds = false, layerScale, activation = 'identity' } = options;
    super(dropPathRate);
    const lastKey = Object.keys(layers).findLast((key) => layers[key])!;
    this.before = this.chain(before);
    this.branch = this.chain({ ...layers, [lastKey]: undefined });
    this.last = this.child(lastKey, layers[lastKey]!);
    if (shortcut) this.shortcut = this.chain(shortcut === true ? {} : shortcut);
    this.scale = layerScale && this.layerScale(...layerScale);
    this.fused = lastLayerAdds && dropPathRate === 0 && !this.scale;
    this.activation = activation;
  }

  forward(x: tf.Tensor): tf.Tensor {
    const input = this.before.call(x);
    const branch = this.branch.call(input);
    const shortcut = this.shortcut?.call(input);
    const sum = this.fused ? this.last.call(branch, shortcut) : this.join(this.last.call(branch), shortcut, this.scale);
    return ops.activate(sum, this.activation);
  }
}

/** Adds one branch after another: a transformer's block. */
export class SerialBlock extends ResidualBlock {
  private readonly branches: [layers: Sequential, scale?: Parameter][];

  constructor(branches: Layers[], options: { width: number; layerScale?: number; dropPathRate: number }) {
    super(options.dropPathRate);
    this.branches = branches.map((layers, index) => [
      this.chain(layers),
      this.layerScale(`ls${index + 1}.gamma`, options.width, options.layerScale),
    ]);
  }

  forward(tokens: tf.Tensor): tf.Tensor {
    return this.branches.reduce((x, [layers, scale]) => this.join(layers.call(x), x, scale), tokens);
  }
}
