// Builds EfficientNets, MobileNets and their relatives from the notation of their stages.
// - EfficientNet: Tan and Le, arXiv:1905.11946. V2: Tan and Le, arXiv:2104.00298
// - MobileNet: Howard et al., arXiv:1704.04861. V2: Sandler et al., arXiv:1801.04381
// - MobileNetV3: Howard et al., arXiv:1905.02244. V4: Qin et al., arXiv:2404.10518
// - MnasNet: Tan et al., arXiv:1807.11626
import { z } from 'zod';
import { roundHalfEven } from '../../common/rounding';
import { activationLayer, BatchNorm2d, GroupNorm, LayerNorm, Sequential } from '../../nn';
import type * as ops from '../../ops';
import type { Backbone } from '../backbone';
import { activationName, argsSchema } from '../family';
import { SqueezeExcite } from '../layers/channel-attention';
import { createConv } from '../layers/conv';
import type { AntiAliasing } from '../layers/halving';
import { makeDivisible } from '../layers/sizing';
import { type Stage, StagedBackbone, type StagedLayout } from '../staged-backbone';
import { type Block, type BlockStyle, createBlock } from './blocks';
import { type BlockNotation, parseStage } from './notation';

export const builderArgs = argsSchema({
  pad_type: z.enum(['', 'same']),
  bn_eps: z.number().positive(),
  bn_momentum: z.number().min(0).max(1),
  act_layer: activationName,
});

export interface SqueezeExciteStyle {
  gate?: ops.Activation;
  /** Default: the block's own. */
  activation?: ops.Activation;
  /** Take the ratio of the expanded channels, not of the block's input. */
  ofExpanded?: boolean;
  /** Round to a multiple of 8 with this limit, not to a whole number. */
  roundLimit?: number;
}

export interface BuilderConfig extends z.output<typeof builderArgs> {
  /** One entry a stage, its blocks separated by spaces. */
  stages: string[];
  /** Multiplies channels. */
  width?: number;
  roundLimit?: number;
  /** Multiplies repeats: in all stages, or in each. */
  depth?: number | number[];
  /** Round the scaled depth, not raise it. */
  roundsDepth?: boolean;
  /** Default 32 channels. */
  stem?: number;
  stemKernel?: number;
  /** The width leaves the stem's channels alone. */
  fixedStem?: boolean;
  /** The depth leaves the first and last stages alone. */
  fixedEnds?: boolean;
  /** Channels of the head's convolution: 1280 by default, 0 for none. */
  features?: number;
  scalesFeatures?: boolean;
  /** MobileNetV3 and later pool first. Their head's convolution is followed by a bias, a norm or neither. */
  headAfterPooling?: 'bias' | 'norm' | 'plain';
  squeezeExcite?: SqueezeExciteStyle;
  norm?: 'group' | 'layer';
  antiAliasing?: AntiAliasing;
  layerScale?: number;
}

/** Ports of TensorFlow models pad and normalise as TensorFlow does. */
export const TENSORFLOW = { bn_eps: 1e-3, pad_type: 'same' } as const;

function scaleChannels({ width = 1, roundLimit }: BuilderConfig, channels: number): number {
  return makeDivisible(channels * width, 8, roundLimit);
}

function styleOf(config: BuilderConfig): BlockStyle {
  const { squeezeExcite: se = {} } = config;
  return {
    padding: config.pad_type || undefined,
    antiAliasing: config.antiAliasing,
    layerScale: config.layerScale,
    norm(channels, activation) {
      if (config.norm === 'group') return new GroupNorm(channels / 8, channels, { activation });
      if (config.norm === 'layer') return new LayerNorm(channels, { activation });
      return new BatchNorm2d(channels, { activation, eps: config.bn_eps, momentum: config.bn_momentum });
    },
    squeezeExcite(channels, { seRatio, expansion, foldsPixels, activation }) {
      if (seRatio === 0) return undefined;
      const wanted = channels * (seRatio / (se.ofExpanded ? 1 : expansion) / (foldsPixels ? 4 : 1));
      const reduced = se.roundLimit ? makeDivisible(wanted, 8, se.roundLimit) : roundHalfEven(wanted);
      return new SqueezeExcite(channels, reduced, {
        activation: se.activation ?? activation,
        gate: se.gate,
        keys: ['conv_reduce', 'conv_expand'],
      });
    },
  };
}

function parseStages({ stages, depth = 1, roundsDepth, fixedEnds }: BuilderConfig): BlockNotation[][] {
  return stages.map((text, index) => {
    const isFixed = fixedEnds && (index === 0 || index === stages.length - 1);
    const multiplier = typeof depth === 'number' ? depth : depth[index];
    return parseStage(text, isFixed ? 1 : multiplier, roundsDepth ? roundHalfEven : Math.ceil);
  });
}

/** Gives each block its channels, activation and stochastic depth. */
function settleBlocks(config: BuilderConfig, stemChannels: number): Block[][] {
  const stages = parseStages(config);
  const total = stages.flat().length;
  let [inChannels, index, folded] = [stemChannels, 0, false];
  const settle = (notation: BlockNotation): Block => {
    const foldsPixels = !folded && notation.kind === 'ds' && notation.depth !== undefined;
    // Folding has already halved the map, so the next block that would stride does not.
    const unfolds = folded && notation.stride === 2;
    folded = foldsPixels || (folded && !unfolds);
    const block = {
      ...notation,
      inChannels,
      channels: scaleChannels(config, notation.channels) * (folded ? 4 : 1),
      stride: foldsPixels ? 2 : unfolds ? 1 : notation.stride,
      expansion: notation.expansion / (unfolds ? 4 : 1),
      expandFrom: notation.expandFrom && scaleChannels(config, notation.expandFrom),
      activation: notation.activation ?? config.act_layer ?? 'relu',
      dropPathRate: ((config.drop_path_rate ?? 0) * index++) / total,
      foldsPixels,
    };
    inChannels = block.channels;
    return block;
  };
  return stages.map((blocks) => blocks.map(settle));
}

function createHead(config: BuilderConfig, style: BlockStyle, channels: number): Partial<StagedLayout> {
  const { features = 1280, headAfterPooling: kind, act_layer: activation = 'relu' } = config;
  if (features === 0) return {};
  const numFeatures = config.scalesFeatures ? scaleChannels(config, features) : features;
  const conv = createConv(channels, numFeatures, 1, { bias: kind === 'bias' });
  if (!kind) return { numFeatures, beforePooling: { conv_head: conv, bn2: style.norm(numFeatures, activation) } };
  const end =
    kind === 'norm' ? { norm_head: style.norm(numFeatures, activation) } : { act2: activationLayer(activation) };
  return { numFeatures, afterPooling: { conv_head: conv, ...end } };
}

export function buildFromNotation(config: BuilderConfig): Backbone {
  const { stem = 32, stemKernel = 3, act_layer: activation = 'relu' } = config;
  const style = styleOf(config);
  let channels = config.fixedStem ? stem : scaleChannels(config, stem);
  let stride = 2;
  const stemLayers = {
    conv_stem: createConv(3, channels, stemKernel, { stride, padding: style.padding }),
    bn1: style.norm(channels, activation),
  };
  const stages: Stage[] = [{ layers: stemLayers, channels, stride }];
  for (const [index, blocks] of settleBlocks(config, channels).entries()) {
    channels = blocks[blocks.length - 1].channels;
    stride *= blocks[0].stride;
    const stage = new Sequential(blocks.map((block) => createBlock(block, style)));
    stages.push({ layers: { [`blocks.${index}`]: stage }, channels, stride });
  }
  return new StagedBackbone(config, { ...createHead(config, style, channels), stages, classifierKey: 'classifier' });
}
