// The vision transformer, with the options that DeiT, DINOv2, CLIP, SigLIP, FlexiViT and BEiT-3 weights need.
// - Dosovitskiy et al., "An Image is Worth 16x16 Words", arXiv:2010.11929
// - DeiT: Touvron et al., arXiv:2012.12877. DINOv2: Oquab et al., arXiv:2304.07193
// - FlexiViT: Beyer et al., arXiv:2212.08013. BEiT-3: Wang et al., arXiv:2208.10442
import type * as tf from '@tensorflow/tfjs';
import { z } from 'zod';
import { TabtrainError } from '../../common/errors';
import type { StateDict } from '../../common/host-tensor';
import { Conv2d, init, LayerNorm, type Parameter, Sequential } from '../../nn';
import * as ops from '../../ops';
import { Backbone, type FeatureInfo, type TokenLayout } from '../backbone';
import { activationName, argsSchema, count, imageSize } from '../family';
import { dropPathRates, patchGrid } from '../layers/sizing';
import { asRows, constant, indexTable, sizeOfMap } from '../layers/tables';
import { bicubicAntialiased, bilinear, resampleGrid, resamplingMatrix, type Size, squareGrid } from '../resample';
import { AttentionPool, type BlockOptions, BLOCKS } from './blocks';
import { PYRAMID_STRIDES, simplePyramid } from './pyramid';

export const vitArgs = argsSchema({
  img_size: imageSize,
  patch_size: count,
  embed_dim: count,
  depth: count,
  num_heads: count,
  mlp_ratio: z.number().positive(),
  qkv_bias: z.boolean(),
  init_values: z.number().nullable(),
  global_pool: z.enum(['token', 'avg', 'map']),
  class_token: z.boolean(),
  reg_tokens: z.int().nonnegative(),
  no_embed_class: z.boolean(),
  pool_include_prefix: z.boolean(),
  pre_norm: z.boolean(),
  fc_norm: z.boolean().nullable(),
  scale_attn_norm: z.boolean(),
  scale_mlp_norm: z.boolean(),
  act_layer: activationName,
  // Every model here takes any size, by resampling its positions as timm does with this option.
  dynamic_img_size: z.boolean(),
});

export interface VitConfig extends z.output<typeof vitArgs> {
  embed_dim: number;
  num_heads: number;
  eps?: number;
  block?: keyof typeof BLOCKS;
  /** DeiT's second class token, with a classifier of its own. */
  distilled?: boolean;
  /** FlexiViT's positions were trained to be resampled bilinearly. */
  flexible?: boolean;
}

function blockOptions(config: VitConfig): BlockOptions {
  return {
    width: config.embed_dim,
    heads: config.num_heads,
    hidden: Math.trunc(config.embed_dim * (config.mlp_ratio ?? 4)),
    qkvBias: config.qkv_bias ?? true,
    activation: config.act_layer ?? 'gelu',
    eps: config.eps ?? 1e-6,
    layerScale: config.init_values || undefined,
    attentionNorm: config.scale_attn_norm ?? false,
    mlpNorm: config.scale_mlp_norm ?? false,
    dropPathRate: 0,
  };
}

function checkConfig({ embed_dim, num_heads, class_token = true, global_pool = 'token' }: VitConfig): void {
  const refuse = (message: string): never => {
    throw new TabtrainError('invalid-config', message);
  };
  if (embed_dim % num_heads !== 0) refuse(`embed_dim (${embed_dim}) must be a multiple of num_heads (${num_heads}).`);
  if (global_pool === 'token' && !class_token) refuse('global_pool "token" needs a class token.');
}

function tokenRange(tokens: tf.Tensor, start: number, end = tokens.shape[1]!): tf.Tensor {
  if (end - start === tokens.shape[1]) return tokens;
  return ops.gatherRows(
    tokens,
    indexTable(['range', start, end], end - start, (index) => start + index),
  );
}

export class VisionTransformer extends Backbone {
  readonly numFeatures: number;
  readonly featureInfo: FeatureInfo[];
  readonly classifierKeys: string[];
  override readonly tokenLayout: TokenLayout;
  private readonly grid: Size;
  private readonly patchEmbedding: Conv2d;
  private readonly prefixTokens: Parameter[];
  private readonly positions: Parameter;
  /** How many of the prefix tokens have a position: all or none. */
  private readonly placedPrefix: number;
  private readonly trunk: Sequential;
  private readonly head: Sequential;
  private readonly pooledNorm?: LayerNorm;

  constructor(private readonly config: VitConfig) {
    checkConfig(config);
    super(config);
    const { embed_dim: width, patch_size: patchSize = 16, global_pool: pool = 'token', distilled = false } = config;
    const options = blockOptions(config);
    const norm = (): LayerNorm => new LayerNorm(width, { eps: options.eps });
    this.numFeatures = width;
    this.featureInfo = PYRAMID_STRIDES.map((stride) => ({ channels: width, stride }));
    this.classifierKeys = distilled ? ['head', 'head_dist'] : ['head'];

    const prefix = {
      cls_token: Number(config.class_token ?? true),
      dist_token: Number(distilled),
      reg_token: config.reg_tokens ?? 0,
    };
    const prefixCount = prefix.cls_token + prefix.dist_token + prefix.reg_token;
    this.prefixTokens = Object.entries(prefix)
      .filter(([, length]) => length > 0)
      .map(([key, length]) => this.parameter(key, [1, length, width], init.normal(key === 'dist_token' ? 0.02 : 1e-6)));
    this.tokenLayout = {
      patchSize,
      prefixCount,
      pooled: pool === 'token' ? [0, this.classifierKeys.length] : [config.pool_include_prefix ? 0 : prefixCount],
      attentionPool: pool === 'map',
    };

    this.grid = patchGrid(config.img_size ?? 224, patchSize);
    this.placedPrefix = config.no_embed_class ? 0 : prefixCount;
    this.positions = this.parameter(
      'pos_embed',
      [1, this.placedPrefix + this.grid[0] * this.grid[1], width],
      init.normal(0.02),
    );
    this.patchEmbedding = this.child(
      'patch_embed.proj',
      new Conv2d(3, width, patchSize, { stride: patchSize, bias: !config.pre_norm }),
    );

    const normsAfterPooling = config.fc_norm ?? pool === 'avg';
    const [rates] = dropPathRates([config.depth ?? 12], config.drop_path_rate);
    this.trunk = this.chain({
      norm_pre: config.pre_norm ? norm() : undefined,
      blocks: new Sequential(
        rates.map((dropPathRate) => BLOCKS[config.block ?? 'preNorm']({ ...options, dropPathRate })),
      ),
      norm: normsAfterPooling ? undefined : norm(),
    });
    this.head = this.chain({ attn_pool: pool === 'map' ? new AttentionPool(options) : undefined });
    if (normsAfterPooling) this.pooledNorm = this.child('fc_norm', norm());
  }

  forwardFeatures(images: tf.Tensor): tf.Tensor {
    const patches = this.patchEmbedding.call(images);
    const positions = this.positionsFor(sizeOfMap(patches));
    const withPrefix = (x: tf.Tensor): tf.Tensor =>
      this.prefixTokens.reduceRight((rest, { value }) => ops.prependRows(rest, value), x);
    const rows = asRows(patches);
    return this.trunk.call(
      this.placedPrefix ? ops.add(withPrefix(rows), positions) : withPrefix(ops.add(rows, positions)),
    );
  }

  override forwardHead(tokens: tf.Tensor): tf.Tensor {
    const pooled = ops.globalAvgPool(this.head.call(tokenRange(tokens, ...this.tokenLayout.pooled)));
    return this.pooledNorm?.call(pooled) ?? pooled;
  }

  featureMaps(images: tf.Tensor): tf.Tensor[] {
    const { prefixCount, patchSize } = this.tokenLayout;
    const patches = tokenRange(this.forwardFeatures(images), prefixCount);
    return simplePyramid(this.pooledNorm?.call(patches) ?? patches, patchSize, sizeOfMap(images));
  }

  override resampleWeights(weights: StateDict): StateDict {
    const table = weights.get('pos_embed');
    const [, rows, width] = this.positions.shape;
    if (table?.shape.length !== 3 || table.shape[1] === rows || table.shape[2] !== width) return weights;
    const from = squareGrid(table.shape[1] - this.placedPrefix);
    if (!from) return weights;
    const method = this.config.flexible ? bilinear : bicubicAntialiased;
    return new Map(weights).set(
      'pos_embed',
      resampleGrid(table, { from, to: this.grid, method, prefix: this.placedPrefix }),
    );
  }

  private positionsFor(grid: Size): tf.Tensor {
    const { value, shape } = this.positions;
    if (grid[0] === this.grid[0] && grid[1] === this.grid[1]) return value;
    const matrix = resamplingMatrix({
      from: this.grid,
      to: grid,
      method: bicubicAntialiased,
      prefix: this.placedPrefix,
    });
    return ops.linear(constant(matrix), ops.reshape(value, shape.slice(1)));
  }
}
