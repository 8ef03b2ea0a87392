// ResNet and its relatives: ResNeXt, wide, SE, ECA, RS, anti-aliased, and the C, D, S and T stems.
import { z } from 'zod';
import { TabtrainError } from '../../common/errors';
import { BatchNorm2d, GroupNorm, init, Lambda, type Norm, type NormOptions, Sequential } from '../../nn';
import * as ops from '../../ops';
import type { Backbone } from '../backbone';
import { activationName, argsSchema, count, perStage } from '../family';
import { type ChannelAttention, EfficientChannelAttention, SqueezeExcite } from '../layers/channel-attention';
import type { Layer, Layers } from '../layers/composite';
import { createConv } from '../layers/conv';
import { antiAliasing, halvingPool } from '../layers/halving';
import { ConvBlock } from '../layers/residual';
import { dropPathRates, makeDivisible } from '../layers/sizing';
import { type Stage, StagedBackbone } from '../staged-backbone';

export const resNetArgs = argsSchema({
  layers: perStage,
  channels: perStage,
  cardinality: count,
  base_width: count,
  stem_width: count,
  stem_type: z.enum(['', 'deep', 'deep_tiered']),
  avg_down: z.boolean(),
  replace_stem_pool: z.boolean(),
  act_layer: activationName,
  norm_layer: z.enum(['batchnorm', 'batchnorm2d', 'groupnorm']),
  zero_init_last: z.boolean(),
});

export interface ResNetConfig extends z.output<typeof resNetArgs> {
  layers: number[];
  /** The stages that use basic blocks. The others use bottlenecks. */
  basicStages?: number[];
  attention?: 'se' | 'eca';
  seRatio?: number;
  antiAliasing?: 'avg' | 'blur';
  /** SENet-154 halves a bottleneck's first width and projects shortcuts with 3 x 3 filters. */
  senet?: boolean;
}

interface BlockShape {
  inChannels: number;
  planes: number;
  outChannels: number;
  stride: number;
  dropPathRate: number;
}

function createNorm(config: ResNetConfig, channels: number, options?: NormOptions): Norm {
  return config.norm_layer === 'groupnorm' ? new GroupNorm(32, channels, options) : new BatchNorm2d(channels, options);
}

function normAct(config: ResNetConfig, channels: number): Norm {
  return createNorm(config, channels, { activation: config.act_layer ?? 'relu' });
}

/** Where a map's side is odd, timm's average pool and its shortcut disagree on the size. This one rounds up too. */
function blockFilter({ antiAliasing: name }: ResNetConfig, stride: number): Layer | undefined {
  if (!name || stride === 1) return undefined;
  return name === 'avg' ? halvingPool() : antiAliasing(name);
}

function basicLayers(config: ResNetConfig, { inChannels, planes, stride }: BlockShape, lastNorm: Norm): Layers {
  if ((config.cardinality ?? 1) !== 1 || (config.base_width ?? 64) !== 64)
    throw new TabtrainError('invalid-config', 'Basic blocks take only cardinality 1 and base_width 64.');
  const aa = blockFilter(config, stride);
  return {
    conv1: createConv(inChannels, planes, 3, { stride: aa ? 1 : stride }),
    bn1: normAct(config, planes),
    aa,
    conv2: createConv(planes, planes, 3),
    bn2: lastNorm,
  };
}

function bottleneckLayers(config: ResNetConfig, shape: BlockShape, lastNorm: Norm): Layers {
  const { cardinality: groups = 1, base_width: baseWidth = 64 } = config;
  const width = Math.floor((shape.planes * baseWidth) / 64) * groups;
  const firstWidth = config.senet ? width / 2 : width;
  const aa = blockFilter(config, shape.stride);
  return {
    conv1: createConv(shape.inChannels, firstWidth, 1),
    bn1: normAct(config, firstWidth),
    conv2: createConv(firstWidth, width, 3, { stride: aa ? 1 : shape.stride, groups }),
    bn2: normAct(config, width),
    aa,
    conv3: createConv(width, shape.outChannels, 1),
    bn3: lastNorm,
  };
}

function projection(config: ResNetConfig, { inChannels, outChannels, stride }: BlockShape): Sequential {
  const norm = createNorm(config, outChannels);
  if (config.avg_down) {
    return new Sequential([stride > 1 ? halvingPool() : undefined, createConv(inChannels, outChannels, 1), norm]);
  }
  return new Sequential([createConv(inChannels, outChannels, config.senet && stride > 1 ? 3 : 1, { stride }), norm]);
}

function channelAttention({ attention, seRatio = 1 / 16 }: ResNetConfig, channels: number): ChannelAttention {
  if (attention === 'eca') return new EfficientChannelAttention(channels);
  return new SqueezeExcite(channels, makeDivisible(channels * seRatio, 8, 0));
}

function createBlock(config: ResNetConfig, shape: BlockShape, isBasic: boolean): ConvBlock {
  const { act_layer: activation = 'relu', zero_init_last: startsSilent = true } = config;
  const { inChannels, outChannels, stride, dropPathRate } = shape;
  const se = config.attention && channelAttention(config, outChannels);
  const normEndsBlock = !se && dropPathRate === 0;
  const lastNorm = createNorm(config, outChannels, {
    activation: normEndsBlock ? activation : 'identity',
    weightInit: startsSilent ? init.zeros : init.ones,
  });
  return new ConvBlock(
    { ...(isBasic ? basicLayers : bottleneckLayers)(config, shape, lastNorm), se },
    {
      shortcut: stride === 1 && inChannels === outChannels ? true : { downsample: projection(config, shape) },
      dropPathRate,
      lastLayerAdds: true,
      activation: normEndsBlock ? 'identity' : activation,
    },
  );
}

function createStem(config: ResNetConfig): Stage {
  const { stem_type: type = '', stem_width: width = 64 } = config;
  const channels = type ? 2 * width : 64;
  const first = type === 'deep_tiered' ? 3 * Math.floor(width / 4) : width;
  const conv1 = type
    ? new Sequential({
        0: createConv(3, first, 3, { stride: 2 }),
        1: normAct(config, first),
        3: createConv(first, width, 3),
        4: normAct(config, width),
        6: createConv(width, channels, 3),
      })
    : createConv(3, channels, 7, { stride: 2 });
  return { layers: { conv1, bn1: normAct(config, channels) }, channels, stride: 2 };
}

function createStemPool(config: ResNetConfig, channels: number): Layer {
  const filter = config.antiAliasing && antiAliasing(config.antiAliasing);
  const stride = filter ? 1 : 2;
  if (config.replace_stem_pool) {
    const layers = [createConv(channels, channels, 3, { stride }), filter, normAct(config, channels)];
    return new Sequential(layers.filter(Boolean));
  }
  if (config.antiAliasing === 'avg') return filter!;
  return new Sequential([new Lambda((x) => ops.maxPool(x, { kernelSize: 3, stride, padding: 1 })), filter]);
}

export function buildResNet(config: ResNetConfig): Backbone {
  const { channels = [64, 128, 256, 512], basicStages = [] } = config;
  const stem = createStem(config);
  let inChannels = stem.channels;
  const stages = dropPathRates(config.layers, config.drop_path_rate).map((rates, stage): Stage => {
    const isBasic = basicStages.includes(stage);
    const planes = channels[stage];
    const outChannels = isBasic ? planes : 4 * planes;
    const blocks = rates.map((dropPathRate, index) => {
      const stride = stage > 0 && index === 0 ? 2 : 1;
      const block = createBlock(config, { inChannels, planes, outChannels, stride, dropPathRate }, isBasic);
      inChannels = outChannels;
      return block;
    });
    const maxpool = stage === 0 ? createStemPool(config, stem.channels) : undefined;
    const layers = { maxpool, [`layer${stage + 1}`]: new Sequential(blocks) };
    return { layers, channels: outChannels, stride: 4 << stage };
  });
  return new StagedBackbone(config, { stages: [stem, ...stages], classifierKey: 'fc' });
}
