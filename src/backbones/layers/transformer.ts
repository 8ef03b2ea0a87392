import type * as tf from '@tensorflow/tfjs';
import { activationLayer, flow, init, Lambda, Linear, type Module, type Parameter, Sequential } from '../../nn';
import * as ops from '../../ops';
import { ResidualBlock } from './residual';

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

export interface SelfAttentionOptions {
  heads: number;
  qkvBias?: boolean;
  /** Applied before the output projection. */
  norm?: Module;
}

/** Multi-head self-attention: Vaswani et al., "Attention Is All You Need", arXiv:1706.03762. */
export class SelfAttention extends Sequential {
  constructor(width: number, { heads, qkvBias, norm }: SelfAttentionOptions) {
    super({
      qkv: createLinear(width, 3 * width, qkvBias),
      attend: new Lambda((qkv) => ops.attention(qkv, { heads })),
      norm,
      proj: createLinear(width, width),
    });
  }
}

export type TransformerLayers = Record<'norm1' | 'attn' | 'norm2' | 'mlp', Module>;

/** The encoder block of ViT and Swin: attention, then an MLP, each behind a norm and with a shortcut around it. */
export class TransformerBlock extends ResidualBlock {
  private readonly ls1?: Parameter;
  private readonly ls2?: Parameter;

  constructor(
    private readonly layers: TransformerLayers,
    { width, layerScale, dropPathRate }: { width: number; layerScale?: number; dropPathRate: number },
  ) {
    super(dropPathRate);
    this.chain(layers);
    this.ls1 = this.layerScale('ls1.gamma', width, layerScale);
    this.ls2 = this.layerScale('ls2.gamma', width, layerScale);
  }

  forward(tokens: tf.Tensor): tf.Tensor {
    const { norm1, attn, norm2, mlp } = this.layers;
    const mixed = this.join(flow(tokens).through(norm1, attn).scale(this.ls1?.value), tokens).run();
    return this.join(flow(mixed).through(norm2, mlp).scale(this.ls2?.value), mixed).run();
  }
}
