// The Swin transformer: attention within windows that shift from block to block.
// - Liu et al., "Swin Transformer: Hierarchical Vision Transformer using Shifted Windows", arXiv:2103.14030
// - S3: Chen et al., "Searching the Search Space of Vision Transformer", arXiv:2111.14725
import type * as tf from '@tensorflow/tfjs';
import { z } from 'zod';
import { TabtrainError } from '../../common/errors';
import type { StateDict } from '../../common/host-tensor';
import { Conv2d, init, Lambda, LayerNorm, type Linear, Module, type Parameter, Sequential } from '../../nn';
import * as ops from '../../ops';
import { argsSchema, count, defineFamily, imageSize, perStage } from '../family';
import { dropPathRates, patchGrid } from '../layers/sizing';
import { asMap, asRows, sizeOfMap } from '../layers/tables';
import { createLinear, createMlp, TransformerBlock } from '../layers/transformer';
import { geometric, resampleGrid, type Size, squareGrid } from '../resample';
import { type Stage, StagedBackbone } from '../staged-backbone';
import { mergeTable, offsetGrid, offsetTable, type WindowPlan, windowTables } from './windows';

const schema = argsSchema({
  img_size: imageSize,
  embed_dim: count,
  depths: perStage,
  num_heads: perStage,
  window_size: z.union([count, perStage]),
  mlp_ratio: z.number().positive(),
  qkv_bias: z.boolean(),
  always_partition: z.boolean(),
  // Every model here takes any size, as timm's does when this is false.
  strict_img_size: z.boolean(),
});

interface Config extends z.output<typeof schema> {
  embed_dim: number;
  depths: number[];
  num_heads: number[];
}

const PATCH_SIZE = 4;
const BIAS_TABLE = 'relative_position_bias_table';

/** Self-attention within each window, with a learnt bias for each offset between two of its pixels. */
class WindowAttention extends Module {
  private readonly qkv: Linear;
  private readonly proj: Linear;
  private readonly table: Parameter;

  constructor(
    width: number,
    private readonly heads: number,
    qkvBias: boolean | undefined,
    readonly plan: WindowPlan,
  ) {
    super();
    this.qkv = this.child('qkv', createLinear(width, 3 * width, qkvBias));
    this.proj = this.child('proj', createLinear(width, width));
    const [down, across] = offsetGrid(plan.window);
    this.table = this.parameter(BIAS_TABLE, [down * across, heads], init.normal(0.02));
  }

  forward(map: tf.Tensor): tf.Tensor {
    const { window } = this.plan;
    const [size, channels, area] = [sizeOfMap(map), map.shape[3]!, window[0] * window[1]];
    const { cut, restore, regions } = windowTables(size, this.plan);
    const biases = ops.gatherRows(ops.reshape(this.table.value, [1, ...this.table.shape]), offsetTable(window));
    const bias = ops.reshape(biases, [area, area, this.table.shape[1]]);
    const windows = ops.reshape(ops.gatherRows(asRows(map), cut), [-1, area, channels]);
    const mixed = ops.attention(this.qkv.call(windows), { heads: this.heads, bias, regions });
    const attended = ops.reshape(this.proj.call(mixed), [-1, cut.length, channels]);
    return asMap(ops.gatherRows(attended, restore), size);
  }
}

function createPatchMerging(channels: number): Sequential {
  const merge = new Lambda((map) => {
    const [height, width] = sizeOfMap(map);
    const squares = ops.gatherRows(asRows(map), mergeTable([height, width]));
    return ops.reshape(squares, [-1, Math.ceil(height / 2), Math.ceil(width / 2), 4 * channels]);
  });
  return new Sequential({
    merge,
    norm: new LayerNorm(4 * channels),
    reduction: createLinear(4 * channels, 2 * channels, false),
  });
}

/** Along an axis that one window covers, the window shrinks to the map and does not shift. */
function planWindows(config: Config, stage: number, shifts: boolean): WindowPlan {
  const { window_size: sizes = 7, img_size: image = 224 } = config;
  const wanted = typeof sizes === 'number' ? sizes : sizes[stage];
  const lengths = patchGrid(image, PATCH_SIZE << stage, 8 * PATCH_SIZE);
  const isCut = (axis: number): boolean => config.always_partition === true || lengths[axis] > wanted;
  const perAxis = (value: (axis: number) => number): Size => [value(0), value(1)];
  return {
    window: perAxis((axis) => (isCut(axis) ? wanted : lengths[axis])),
    shift: perAxis((axis) => (shifts && isCut(axis) ? Math.floor(wanted / 2) : 0)),
  };
}

function createStage(config: Config, rates: number[], stage: number): Stage {
  const [width, heads] = [config.embed_dim << stage, config.num_heads[stage]];
  if (width % heads !== 0)
    throw new TabtrainError('invalid-config', `A stage's width (${width}) must be a multiple of num_heads (${heads}).`);
  const blocks = rates.map((dropPathRate, index) => {
    const plan = planWindows(config, stage, index % 2 === 1);
    const attn = new WindowAttention(width, heads, config.qkv_bias, plan);
    const mlp = createMlp(width, Math.trunc(width * (config.mlp_ratio ?? 4)));
    const [norm1, norm2] = [new LayerNorm(width), new LayerNorm(width)];
    return new TransformerBlock({ norm1, attn, norm2, mlp }, { width, dropPathRate });
  });
  const patchEmbedding = (): Module =>
    new Sequential({ proj: new Conv2d(3, width, PATCH_SIZE, { stride: PATCH_SIZE }), norm: new LayerNorm(width) });
  const layers = {
    patch_embed: stage === 0 ? patchEmbedding() : undefined,
    [`layers.${stage}`]: new Sequential({
      downsample: stage > 0 ? createPatchMerging(width / 2) : undefined,
      blocks: new Sequential(blocks),
    }),
  };
  return { layers, channels: width, stride: PATCH_SIZE << stage };
}

class SwinTransformer extends StagedBackbone {
  constructor(config: Config) {
    const stages = dropPathRates(config.depths, config.drop_path_rate ?? 0.1).map((rates, stage) =>
      createStage(config, rates, stage),
    );
    super(config, { stages, beforePooling: { norm: new LayerNorm(8 * config.embed_dim) }, classifierKey: 'head.fc' });
  }

  override resampleWeights(weights: StateDict): StateDict {
    const adapted = new Map(weights);
    for (const [path, module] of this.namedModules()) {
      const key = `${path}.${BIAS_TABLE}`;
      const table = adapted.get(key);
      if (!(module instanceof WindowAttention) || table?.shape.length !== 2) continue;
      const [from, to] = [squareGrid(table.shape[0]), offsetGrid(module.plan.window)];
      if (from && table.shape[0] !== to[0] * to[1])
        adapted.set(key, resampleGrid(table, { from, to, method: geometric }));
    }
    return adapted;
  }
}

function sized(width: number, thirdDepth: number): Config {
  return {
    embed_dim: width,
    depths: [2, 2, thirdDepth, 2],
    num_heads: [1, 2, 4, 8].map((times) => (times * width) / 32),
  };
}

const variants: Record<string, Config> = {
  swin_tiny_patch4_window7_224: sized(96, 6),
  swin_small_patch4_window7_224: sized(96, 18),
  swin_base_patch4_window7_224: sized(128, 18),
  swin_base_patch4_window12_384: { ...sized(128, 18), window_size: 12 },
  swin_large_patch4_window7_224: sized(192, 18),
  swin_large_patch4_window12_384: { ...sized(192, 18), window_size: 12 },
  swin_s3_tiny_224: { ...sized(96, 6), window_size: [7, 7, 14, 7] },
  swin_s3_small_224: { ...sized(96, 18), window_size: [14, 14, 14, 7] },
  swin_s3_base_224: { ...sized(96, 30), window_size: [7, 7, 14, 7] },
};

export const family = defineFamily({ schema, variants, build: (config) => new SwinTransformer(config) });
