import type * as tf from '@tensorflow/tfjs';
import { activationLayer, init, Linear, Module, Sequential } from '../../nn';
import * as ops from '../../ops';

/** How timm starts the layers of transformers and ConvNeXt. */
export const SMALL_WEIGHTS = { weightInit: init.normal(0.02), biasInit: init.zeros };

export function createLinear(inFeatures: number, outFeatures: number, bias = true): Linear {
  return new Linear(inFeatures, outFeatures, { ...SMALL_WEIGHTS, bias });
}

export interface MlpOptions {
  activation?: ops.Activation;
  /** A norm between the activation and the second layer, under its key. */
  between?: Record<string, Module | undefined>;
  layer?: (inFeatures: number, outFeatures: number) => Module;
}

export function createMlp(width: number, hidden: number, options: MlpOptions = {}): Sequential {
  const { activation = 'gelu', between, layer = createLinear } = options;
  return new Sequential({
    fc1: layer(width, hidden),
    act: activationLayer(activation),
    ...between,
    fc2: layer(hidden, width),
  });
}

/** What shifted windows add to attention. */
export interface WindowTerms {
  bias?: tf.Tensor;
  regions?: Int32Array;
}

export interface SelfAttentionOptions {
  heads: number;
  qkvBias?: boolean;
  /** Applied before the output projection. */
  norm?: Module;
}

export class SelfAttention extends Module {
  private readonly heads: number;
  private readonly qkv: Linear;
  private readonly norm?: Module;
  private readonly proj: Linear;

  constructor(width: number, { heads, qkvBias, norm }: SelfAttentionOptions) {
    super();
    this.heads = heads;
    this.qkv = this.child('qkv', createLinear(width, 3 * width, qkvBias));
    this.norm = norm && this.child('norm', norm);
    this.proj = this.child('proj', createLinear(width, width));
  }

  forward(tokens: tf.Tensor): tf.Tensor {
    return this.attend(tokens);
  }

  protected attend(tokens: tf.Tensor, terms?: WindowTerms): tf.Tensor {
    const mixed = ops.attention(this.qkv.call(tokens), { heads: this.heads, ...terms });
    return this.proj.call(this.norm?.call(mixed) ?? mixed);
  }
}
