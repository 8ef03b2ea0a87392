import type * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../../common/errors';
import { flow, init, type Module, type Norm, Sequential } from '../../nn';
import type * as ops from '../../ops';
import { EfficientChannelAttention, SqueezeExcite } from '../layers/channel-attention';
import { createConv } from '../layers/conv';
import { antiAliasing, halvingPool } from '../layers/halving';
import { ResidualBlock } from '../layers/residual';
import { makeDivisible } from '../layers/sizing';
import { createNorm, normAct, type ResNetConfig } from './config';

export interface BlockShape {
  inChannels: number;
  planes: number;
  outChannels: number;
  stride: number;
  dropPathRate: number;
}

/** Where a map's side is odd, timm's average pool and its shortcut disagree on the size. This one rounds up too. */
function lowPass({ antiAliasing: name }: ResNetConfig, stride: number): Module | undefined {
  if (!name || stride === 1) return undefined;
  return name === 'avg' ? halvingPool() : antiAliasing(name);
}

/** Its scale starts at zero, so that a fresh block passes its input on. */
function lastNorm(config: ResNetConfig, channels: number): Norm {
  return createNorm(config, channels, { weightInit: (config.zero_init_last ?? true) ? init.zeros : init.ones });
}

function channelAttention({ attention, seRatio = 1 / 16 }: ResNetConfig, channels: number): Module | undefined {
  if (attention === 'eca') return new EfficientChannelAttention(channels);
  return attention && new SqueezeExcite(channels, makeDivisible(channels * seRatio, 8, 0));
}

/** Fits the shortcut to a block that changes the map's size or channels. */
function projection(config: ResNetConfig, { inChannels, outChannels, stride }: BlockShape): Module | undefined {
  if (stride === 1 && inChannels === outChannels) return undefined;
  const norm = createNorm(config, outChannels);
  if (config.avg_down) {
    return new Sequential([stride > 1 ? halvingPool() : undefined, createConv(inChannels, outChannels, 1), norm]);
  }
  return new Sequential([createConv(inChannels, outChannels, config.senet && stride > 1 ? 3 : 1, { stride }), norm]);
}

/** Two 3 x 3 convolutions. */
export class BasicBlock extends ResidualBlock {
  private readonly first: Module;
  private readonly second: Module;
  private readonly attention: Module;
  private readonly shortcut: Module;
  private readonly activation: ops.Activation;

  constructor(config: ResNetConfig, shape: BlockShape) {
    const { inChannels, planes, stride } = shape;
    if ((config.cardinality ?? 1) !== 1 || (config.base_width ?? 64) !== 64)
      throw new TabtrainError('invalid-config', 'Basic blocks take only cardinality 1 and base_width 64.');
    super(shape.dropPathRate);
    const aa = lowPass(config, stride);
    const conv1 = createConv(inChannels, planes, 3, { stride: aa ? 1 : stride });
    this.first = this.chain({ conv1, bn1: normAct(config, planes), aa });
    this.second = this.chain({ conv2: createConv(planes, planes, 3), bn2: lastNorm(config, planes) });
    this.attention = this.chain({ se: channelAttention(config, planes) });
    this.shortcut = this.chain({ downsample: projection(config, shape) });
    this.activation = config.act_layer ?? 'relu';
  }

  forward(x: tf.Tensor): tf.Tensor {
    const branch = flow(x).through(this.first, this.second, this.attention);
    return this.join(branch, this.shortcut.call(x)).activate(this.activation).run();
  }
}

/** A 3 x 3 convolution, in groups for ResNeXt, between 1 x 1 convolutions that narrow and widen the map. */
export class Bottleneck extends ResidualBlock {
  private readonly reduce: Module;
  private readonly filter: Module;
  private readonly expand: Module;
  private readonly attention: Module;
  private readonly shortcut: Module;
  private readonly activation: ops.Activation;

  constructor(config: ResNetConfig, shape: BlockShape) {
    const { cardinality: groups = 1, base_width: baseWidth = 64 } = config;
    const { inChannels, planes, outChannels, stride } = shape;
    super(shape.dropPathRate);
    const width = Math.floor((planes * baseWidth) / 64) * groups;
    const firstWidth = config.senet ? width / 2 : width;
    const aa = lowPass(config, stride);
    const conv2 = createConv(firstWidth, width, 3, { stride: aa ? 1 : stride, groups });
    this.reduce = this.chain({ conv1: createConv(inChannels, firstWidth, 1), bn1: normAct(config, firstWidth) });
    this.filter = this.chain({ conv2, bn2: normAct(config, width), aa });
    this.expand = this.chain({ conv3: createConv(width, outChannels, 1), bn3: lastNorm(config, outChannels) });
    this.attention = this.chain({ se: channelAttention(config, outChannels) });
    this.shortcut = this.chain({ downsample: projection(config, shape) });
    this.activation = config.act_layer ?? 'relu';
  }

  forward(x: tf.Tensor): tf.Tensor {
    const branch = flow(x).through(this.reduce, this.filter, this.expand, this.attention);
    return this.join(branch, this.shortcut.call(x)).activate(this.activation).run();
  }
}
