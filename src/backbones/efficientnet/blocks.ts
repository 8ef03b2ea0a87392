import type * as tf from '@tensorflow/tfjs';
import { type Conv2d, Module, type Norm } from '../../nn';
import * as ops from '../../ops';
import type { Layer, Layers } from '../layers/composite';
import { createConv } from '../layers/conv';
import { type AntiAliasing, antiAliasing } from '../layers/halving';
import { ConvBlock } from '../layers/residual';
import { makeDivisible } from '../layers/sizing';
import { MultiQueryAttention } from './multi-query-attention';
import type { BlockKind, BlockNotation } from './notation';

/** What all blocks of one model share. */
export interface BlockStyle {
  padding?: 'same';
  antiAliasing?: AntiAliasing;
  layerScale?: number;
  norm(channels: number, activation?: ops.Activation): Norm;
  squeezeExcite(channels: number, block: Block): Layer | undefined;
}

/** A block's notation, with the channels scaled and everything else settled. */
export interface Block extends BlockNotation {
  inChannels: number;
  activation: ops.Activation;
  dropPathRate: number;
  /** EfficientNet-X: first fold each 2 x 2 square of pixels into four times the channels. */
  foldsPixels: boolean;
}

interface FilterOptions {
  stride?: number;
  padding?: 'same';
  depthwise?: boolean;
}

/** MixNet's convolution: each share of the channels has its own filter size. */
class MixedConv extends Module {
  private readonly parts: { conv: Conv2d; start: number; count: number }[];

  constructor(inChannels: number, outChannels: number, sizes: number[], { depthwise, ...options }: FilterOptions) {
    super();
    const share = (total: number, index: number): number =>
      Math.floor(total / sizes.length) + (index === 0 ? total % sizes.length : 0);
    let end = 0;
    this.parts = sizes.map((size, index) => {
      const count = share(inChannels, index);
      const conv = createConv(count, share(outChannels, index), size, { ...options, groups: depthwise ? count : 1 });
      end += count;
      return { conv: this.child(`${index}`, conv), start: end - count, count };
    });
  }

  forward(x: tf.Tensor): tf.Tensor {
    const results = this.parts.map(({ conv, start, count }) => conv.call(ops.sliceChannels(x, start, count)));
    return ops.concat(results, 3);
  }
}

function filter(inChannels: number, outChannels: number, sizes: number[] = [1], options: FilterOptions = {}): Layer {
  if (sizes.length > 1) return new MixedConv(inChannels, outChannels, sizes, options);
  const { depthwise, ...rest } = options;
  return createConv(inChannels, outChannels, sizes[0], { ...rest, groups: depthwise ? inChannels : 1 });
}

/** The options of the convolution that strides, and the low-pass filter that may stride for it. */
function striding({ stride }: Block, { padding, antiAliasing: name }: BlockStyle): [FilterOptions, Layer?] {
  return name && stride > 1 ? [{ padding }, antiAliasing(name)] : [{ padding, stride }];
}

function plainConv(block: Block, style: BlockStyle): Layers {
  const [options, aa] = striding(block, style);
  const conv = filter(block.inChannels, block.channels, block.kernel, options);
  return { conv, bn1: style.norm(block.channels, block.activation), aa };
}

function depthwiseSeparable(block: Block, style: BlockStyle): Layers {
  const { inChannels, channels, activation, foldsPixels } = block;
  const width = foldsPixels ? 4 * inChannels : inChannels;
  const [options, aa] = foldsPixels ? [{ padding: 'same' } as const] : striding(block, style);
  const kernel = foldsPixels ? [(block.kernel[0] + 1) / 2] : block.kernel;
  return {
    conv_s2d: foldsPixels ? filter(inChannels, width, [2], { stride: 2, padding: 'same' }) : undefined,
    bn_s2d: foldsPixels ? style.norm(width, activation) : undefined,
    conv_dw: filter(width, width, kernel, { ...options, depthwise: true }),
    bn1: style.norm(width, activation),
    aa,
    se: style.squeezeExcite(width, block),
    conv_pw: filter(width, channels),
    bn2: style.norm(channels, block.kind === 'dsa' ? activation : 'identity'),
  };
}

function invertedResidual(block: Block, style: BlockStyle): Layers {
  const { inChannels, channels, activation } = block;
  const width = makeDivisible(inChannels * block.expansion);
  const [options, aa] = striding(block, style);
  return {
    conv_pw: filter(inChannels, width, block.firstKernel),
    bn1: style.norm(width, activation),
    conv_dw: filter(width, width, block.kernel, { ...options, depthwise: true }),
    bn2: style.norm(width, activation),
    aa,
    se: style.squeezeExcite(width, block),
    conv_pwl: filter(width, channels, block.lastKernel),
    bn3: style.norm(channels),
  };
}

/** Also called FusedMBConv: one full convolution expands and filters. */
function edgeResidual(block: Block, style: BlockStyle): Layers {
  const { inChannels, channels, groupSize } = block;
  const width = makeDivisible((block.expandFrom ?? inChannels) * block.expansion);
  const [options, aa] = striding(block, style);
  return {
    conv_exp: createConv(inChannels, width, block.kernel[0], { ...options, groups: width / (groupSize ?? width) }),
    bn1: style.norm(width, block.activation),
    aa,
    se: style.squeezeExcite(width, block),
    conv_pwl: filter(width, channels),
    bn2: style.norm(channels),
  };
}

/** MobileNetV4's block, with optional depthwise filters before and after the expansion. Size 0 leaves one out. */
function universalInvertedResidual(block: Block, style: BlockStyle): Layers {
  const { inChannels, channels, activation, kernel, firstKernel = [0] } = block;
  const width = makeDivisible(inChannels * block.expansion);
  const depthwise = (key: string, size: number[], count: number, stride: number, after?: ops.Activation): Layers => {
    if (size[0] === 0) return {};
    const [options, aa] = striding({ ...block, stride }, style);
    const conv = filter(count, count, size, { ...options, depthwise: true });
    return { [`${key}.conv`]: conv, [`${key}.bn`]: style.norm(count, after), [`${key}.aa`]: aa };
  };
  return {
    ...depthwise('dw_start', firstKernel, inChannels, kernel[0] === 0 ? block.stride : 1),
    'pw_exp.conv': filter(inChannels, width),
    'pw_exp.bn': style.norm(width, activation),
    ...depthwise('dw_mid', kernel, width, block.stride, activation),
    'pw_proj.conv': filter(width, channels),
    'pw_proj.bn': style.norm(channels),
  };
}

function mobileAttention(block: Block, style: BlockStyle): Layers {
  return { norm: style.norm(block.inChannels), attn: new MultiQueryAttention(block, style) };
}

const LAYOUTS: Record<BlockKind, (block: Block, style: BlockStyle) => Layers> = {
  cn: plainConv,
  ds: depthwiseSeparable,
  dsa: depthwiseSeparable,
  ir: invertedResidual,
  er: edgeResidual,
  uir: universalInvertedResidual,
  mqa: mobileAttention,
};

export function createBlock(block: Block, style: BlockStyle): ConvBlock {
  const { kind, inChannels, channels, stride, dropPathRate } = block;
  return new ConvBlock(LAYOUTS[kind](block, style), {
    shortcut: block.skip && stride === 1 && inChannels === channels,
    dropPathRate,
    // A plain convolution adds its input after the activation, which a norm's kernel cannot do.
    lastLayerAdds: kind !== 'cn' && kind !== 'mqa',
    layerScale: kind === 'uir' || kind === 'mqa' ? ['layer_scale.gamma', channels, style.layerScale] : undefined,
  });
}
