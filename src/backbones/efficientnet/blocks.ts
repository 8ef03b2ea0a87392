import type * as tf from '@tensorflow/tfjs';
import { type Chain, type Flow, flow, type Module, type Norm, type Parameter } from '../../nn';
import type * as ops from '../../ops';
import { createConv } from '../layers/conv';
import { type AntiAliasing, antiAliasing } from '../layers/halving';
import { ResidualBlock } from '../layers/residual';
import { makeDivisible } from '../layers/sizing';
import { filter, type FilterOptions } from './filters';
import { MultiQueryAttention } from './multi-query-attention';
import type { BlockKind, BlockNotation } from './notation';

/** What all blocks of one model share. */
export interface BlockStyle {
  padding?: 'same';
  antiAliasing?: AntiAliasing;
  layerScale?: number;
  norm(channels: number, activation?: ops.Activation): Norm;
  squeezeExcite(channels: number, block: Block): Module | undefined;
}

/** A block's notation, with the channels scaled and everything else settled. */
export interface Block extends BlockNotation {
  inChannels: number;
  activation: ops.Activation;
  dropPathRate: number;
  /** EfficientNet-X: first fold each 2 x 2 square of pixels into four times the channels. */
  foldsPixels: boolean;
}

/** The options of the convolution that strides, and the low-pass filter that may stride for it. */
function striding(stride: number, { padding, antiAliasing: name }: BlockStyle): [FilterOptions, Module?] {
  return name && stride > 1 ? [{ padding }, antiAliasing(name)] : [{ padding, stride }];
}

/** These blocks never project their shortcut: they have one only where the map keeps its shape. */
abstract class MobileBlock extends ResidualBlock {
  protected readonly keepsShape: boolean;

  constructor({ skip, stride, inChannels, channels, dropPathRate }: Block) {
    super(dropPathRate);
    this.keepsShape = skip && stride === 1 && inChannels === channels;
  }

  protected shortcut(x: tf.Tensor): tf.Tensor | undefined {
    return this.keepsShape ? x : undefined;
  }
}

class ConvNormActivation extends MobileBlock {
  private readonly filter: Module;

  constructor(block: Block, style: BlockStyle) {
    super(block);
    const [options, aa] = striding(block.stride, style);
    const conv = filter(block.inChannels, block.channels, block.kernel, options);
    this.filter = this.chain({ conv, bn1: style.norm(block.channels, block.activation), aa });
  }

  forward(x: tf.Tensor): tf.Tensor {
    return this.join(flow(x).through(this.filter), this.shortcut(x)).run();
  }
}

/** MobileNet's block: a depthwise filter, then a 1 x 1 convolution. */
class DepthwiseSeparable extends MobileBlock implements Chain {
  private readonly spaceToDepth?: Module;
  private readonly depthwise: Module;
  private readonly squeezeExcite: Module;
  private readonly pointwise: Module;

  constructor(block: Block, style: BlockStyle) {
    super(block);
    const { inChannels, channels, activation, foldsPixels } = block;
    const width = foldsPixels ? 4 * inChannels : inChannels;
    const [options, aa] = foldsPixels ? [{ padding: 'same' } as const] : striding(block.stride, style);
    const kernel = foldsPixels ? [(block.kernel[0] + 1) / 2] : block.kernel;
    if (foldsPixels) {
      const fold = filter(inChannels, width, [2], { stride: 2, padding: 'same' });
      this.spaceToDepth = this.chain({ conv_s2d: fold, bn_s2d: style.norm(width, activation) });
    }
    const depthwise = filter(width, width, kernel, { ...options, depthwise: true });
    const lastNorm = style.norm(channels, block.kind === 'dsa' ? activation : 'identity');
    this.depthwise = this.chain({ conv_dw: depthwise, bn1: style.norm(width, activation), aa });
    this.squeezeExcite = this.chain({ se: style.squeezeExcite(width, block) });
    this.pointwise = this.chain({ conv_pw: filter(width, channels), bn2: lastNorm });
  }

  forward(x: tf.Tensor): tf.Tensor {
    return this.join(this.branch(flow(x)), this.shortcut(x)).run();
  }

  /** Without a shortcut, the block can take over the activation before it: that of the stem, on the largest map. */
  extend(x: Flow): Flow | undefined {
    return this.keepsShape ? undefined : this.branch(x);
  }

  private branch(x: Flow): Flow {
    return x.through(this.spaceToDepth, this.depthwise, this.squeezeExcite, this.pointwise);
  }
}

/** MobileNetV2's block, also called MBConv: a depthwise filter on a widened map, then a linear bottleneck. */
class InvertedResidual extends MobileBlock {
  private readonly expand: Module;
  private readonly depthwise: Module;
  private readonly squeezeExcite: Module;
  private readonly project: Module;

  constructor(block: Block, style: BlockStyle) {
    super(block);
    const { inChannels, channels, activation } = block;
    const width = makeDivisible(inChannels * block.expansion);
    const [options, aa] = striding(block.stride, style);
    const depthwise = filter(width, width, block.kernel, { ...options, depthwise: true });
    this.expand = this.chain({
      conv_pw: filter(inChannels, width, block.firstKernel),
      bn1: style.norm(width, activation),
    });
    this.depthwise = this.chain({ conv_dw: depthwise, bn2: style.norm(width, activation), aa });
    this.squeezeExcite = this.chain({ se: style.squeezeExcite(width, block) });
    this.project = this.chain({ conv_pwl: filter(width, channels, block.lastKernel), bn3: style.norm(channels) });
  }

  forward(x: tf.Tensor): tf.Tensor {
    const branch = flow(x).through(this.expand, this.depthwise, this.squeezeExcite, this.project);
    return this.join(branch, this.shortcut(x)).run();
  }
}

/** EfficientNetV2's block, also called FusedMBConv: one full convolution both widens and filters. */
class EdgeResidual extends MobileBlock {
  private readonly expand: Module;
  private readonly squeezeExcite: Module;
  private readonly project: Module;

  constructor(block: Block, style: BlockStyle) {
    super(block);
    const { inChannels, channels, groupSize } = block;
    const width = makeDivisible((block.expandFrom ?? inChannels) * block.expansion);
    const [options, aa] = striding(block.stride, style);
    const conv = createConv(inChannels, width, block.kernel[0], { ...options, groups: width / (groupSize ?? width) });
    this.expand = this.chain({ conv_exp: conv, bn1: style.norm(width, block.activation), aa });
    this.squeezeExcite = this.chain({ se: style.squeezeExcite(width, block) });
    this.project = this.chain({ conv_pwl: filter(width, channels), bn2: style.norm(channels) });
  }

  forward(x: tf.Tensor): tf.Tensor {
    const branch = flow(x).through(this.expand, this.squeezeExcite, this.project);
    return this.join(branch, this.shortcut(x)).run();
  }
}

/** MobileNetV4's block, with optional depthwise filters before and after the expansion. Size 0 leaves one out. */
class UniversalInvertedResidual extends MobileBlock {
  private readonly firstDepthwise?: Module;
  private readonly expand: Module;
  private readonly middleDepthwise?: Module;
  private readonly project: Module;
  private readonly gamma?: Parameter;

  constructor(block: Block, style: BlockStyle) {
    super(block);
    const { inChannels, channels, activation, kernel, firstKernel = [0] } = block;
    const width = makeDivisible(inChannels * block.expansion);
    const depthwise = (key: string, size: number[], count: number, stride: number, after?: ops.Activation): Module => {
      const [options, aa] = striding(stride, style);
      const conv = filter(count, count, size, { ...options, depthwise: true });
      return this.chain({ [`${key}.conv`]: conv, [`${key}.bn`]: style.norm(count, after), [`${key}.aa`]: aa });
    };
    if (firstKernel[0] > 0)
      this.firstDepthwise = depthwise('dw_start', firstKernel, inChannels, kernel[0] > 0 ? 1 : block.stride);
    this.expand = this.chain({ 'pw_exp.conv': filter(inChannels, width), 'pw_exp.bn': style.norm(width, activation) });
    if (kernel[0] > 0) this.middleDepthwise = depthwise('dw_mid', kernel, width, block.stride, activation);
    this.project = this.chain({ 'pw_proj.conv': filter(width, channels), 'pw_proj.bn': style.norm(channels) });
    this.gamma = this.layerScale('layer_scale.gamma', channels, style.layerScale);
  }

  forward(x: tf.Tensor): tf.Tensor {
    const branch = flow(x).through(this.firstDepthwise, this.expand, this.middleDepthwise, this.project);
    return this.join(branch.scale(this.gamma?.value), this.shortcut(x)).run();
  }
}

/** The attention block of MobileNetV4's hybrids. */
class MobileAttention extends MobileBlock {
  private readonly norm: Module;
  private readonly attention: Module;
  private readonly gamma?: Parameter;

  constructor(block: Block, style: BlockStyle) {
    super(block);
    this.norm = this.child('norm', style.norm(block.inChannels));
    this.attention = this.child('attn', new MultiQueryAttention(block, style));
    this.gamma = this.layerScale('layer_scale.gamma', block.channels, style.layerScale);
  }

  forward(x: tf.Tensor): tf.Tensor {
    const branch = flow(x).through(this.norm, this.attention).scale(this.gamma?.value);
    return this.join(branch, this.shortcut(x)).run();
  }
}

const BLOCKS: Record<BlockKind, new (block: Block, style: BlockStyle) => Module> = {
  cn: ConvNormActivation,
  ds: DepthwiseSeparable,
  dsa: DepthwiseSeparable,
  ir: InvertedResidual,
  er: EdgeResidual,
  uir: UniversalInvertedResidual,
  mqa: MobileAttention,
};

export function createBlock(block: Block, style: BlockStyle): Module {
  return new BLOCKS[block.kind](block, style);
}
