import type * as tf from '@tensorflow/tfjs';
import { flow, init, LayerNorm, type Linear, type Module, type Parameter, type Sequential } from '../../nn';
import * as ops from '../../ops';
import { ResidualBlock } from '../layers/residual';
import { indexTable } from '../layers/tables';
import {
  createLinear,
  createMlp,
  SelfAttention,
  TransformerBlock,
  type TransformerLayers,
} from '../layers/transformer';

export interface BlockOptions {
  width: number;
  heads: number;
  hidden: number;
  qkvBias: boolean;
  activation: ops.Activation;
  eps: number;
  layerScale?: number;
  /** BEiT-3 normalises once more inside the attention and the MLP. */
  attentionNorm: boolean;
  mlpNorm: boolean;
  dropPathRate: number;
}

function attentionAndMlp(options: BlockOptions): [SelfAttention, Sequential] {
  const { width, heads, hidden, qkvBias, activation, eps } = options;
  const norm = (wanted: boolean, size: number): LayerNorm | undefined =>
    wanted ? new LayerNorm(size, { eps }) : undefined;
  return [
    new SelfAttention(width, { heads, qkvBias, norm: norm(options.attentionNorm, width) }),
    createMlp(width, hidden, { activation, between: { norm: norm(options.mlpNorm, hidden) } }),
  ];
}

function preNormBlock(options: BlockOptions): Module {
  const { width, eps } = options;
  const [attn, mlp] = attentionAndMlp(options);
  const [norm1, norm2] = [new LayerNorm(width, { eps }), new LayerNorm(width, { eps })];
  return new TransformerBlock({ norm1, attn, norm2, mlp }, options);
}

/** Each branch ends in its norm, whose scale serves as the layer scale: Liu et al., Swin V2, arXiv:2111.09883. */
class PostNormBlock extends ResidualBlock {
  private readonly layers: TransformerLayers;

  constructor(options: BlockOptions) {
    const { width, eps, layerScale = 1 } = options;
    super(options.dropPathRate);
    const norm = (): LayerNorm => new LayerNorm(width, { eps, weightInit: init.constant(layerScale) });
    const [attn, mlp] = attentionAndMlp(options);
    this.layers = { attn, norm1: norm(), mlp, norm2: norm() };
    this.chain(this.layers);
  }

  forward(tokens: tf.Tensor): tf.Tensor {
    const { attn, norm1, mlp, norm2 } = this.layers;
    const mixed = this.join(flow(tokens).through(attn, norm1), tokens).run();
    return this.join(flow(mixed).through(mlp, norm2), mixed).run();
  }
}

/** Attention and MLP side by side, from one shared projection: Dehghani et al., ViT-22B, arXiv:2302.05442. */
class ParallelBlock extends ResidualBlock {
  private readonly input: Sequential;
  private readonly attentionOutput: Linear;
  private readonly mlpOutput: Linear;
  private readonly scale?: Parameter;

  constructor(private readonly options: BlockOptions) {
    const { width, hidden, eps } = options;
    super(options.dropPathRate);
    this.input = this.chain({
      in_norm: new LayerNorm(width, { eps }),
      in_proj: createLinear(width, hidden + 3 * width),
    });
    this.attentionOutput = this.child('attn_out_proj', createLinear(width, width));
    this.mlpOutput = this.child('mlp_out_proj', createLinear(hidden, width));
    this.scale = this.layerScale('ls.gamma', width, options.layerScale);
  }

  forward(tokens: tf.Tensor): tf.Tensor {
    const { width, hidden, heads, activation } = this.options;
    const projected = this.input.call(tokens);
    const mlp = this.mlpOutput.call(ops.activate(ops.sliceChannels(projected, 0, hidden), activation));
    const attended = ops.attention(ops.sliceChannels(projected, hidden, 3 * width), { heads });
    return this.join(flow(attended).through(this.attentionOutput).add(mlp).scale(this.scale?.value), tokens).run();
  }
}

export const BLOCKS = {
  preNorm: preNormBlock,
  postNorm: (options: BlockOptions): Module => new PostNormBlock(options),
  parallel: (options: BlockOptions): Module => new ParallelBlock(options),
};

/** SigLIP's pooling (arXiv:2303.15343): one learnt query attends to all tokens. From [N, tokens, C] to [N, 1, C]. */
export class AttentionPool extends ResidualBlock {
  private readonly heads: number;
  private readonly latent: Parameter;
  private readonly query: Linear;
  private readonly keysAndValues: Linear;
  private readonly output: Linear;
  private readonly mlp: Sequential;

  constructor({ width, heads, hidden, activation, eps }: BlockOptions) {
    super(0);
    this.heads = heads;
    this.latent = this.parameter('latent', [1, 1, width], init.normal(width ** -0.5));
    this.query = this.child('q', createLinear(width, width));
    this.keysAndValues = this.child('kv', createLinear(width, 2 * width));
    this.output = this.child('proj', createLinear(width, width));
    this.mlp = this.chain({ norm: new LayerNorm(width, { eps }), mlp: createMlp(width, hidden, { activation }) });
  }

  forward(tokens: tf.Tensor): tf.Tensor {
    // Giving every token the same query makes this self-attention, of which any one row is the result.
    const firstRow = (x: tf.Tensor, times: number): tf.Tensor =>
      ops.gatherRows(
        x,
        indexTable(['first', times], times, () => 0),
      );
    const queries = firstRow(ops.prependRows(tokens, this.query.call(this.latent.value)), tokens.shape[1]!);
    const attended = ops.attention(ops.concat([queries, this.keysAndValues.call(tokens)], 2), { heads: this.heads });
    const pooled = this.output.call(firstRow(attended, 1));
    return this.join(flow(pooled).through(this.mlp), pooled).run();
  }
}
