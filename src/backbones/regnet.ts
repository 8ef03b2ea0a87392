// RegNet X, Y, V and Z: bottleneck stages whose widths follow one linear rule.
import { z } from 'zod';
import { roundHalfEven } from '../common/rounding';
import { BatchNorm2d, init, Lambda, type NormOptions, Sequential } from '../nn';
import * as ops from '../ops';
import type { Backbone } from './backbone';
import { activationName, argsSchema, defineFamily } from './family';
import { SqueezeExcite } from './layers/channel-attention';
import type { Layer, Layers } from './layers/composite';
import { createConv, halvingPool } from './layers/conv';
import { ConvBlock } from './layers/residual';
import { dropPathRates, makeDivisible } from './layers/sizing';
import { type Stage, StagedBackbone } from './staged-backbone';

const schema = argsSchema({ act_layer: activationName, zero_init_last: z.boolean() });

interface Config extends z.output<typeof schema> {
  /** Block `i` wants `initial + slope * i` channels, snapped to a power of `factor` times `initial`. */
  rule: [initial: number, slope: number, factor: number, groupSize: number, depth: number];
  se?: boolean;
  /** torchvision never rounds a width down by more than a tenth. */
  roundLimit?: number;
  /** RegNetV: norm and activation come before each convolution. */
  preActivation?: boolean;
  poolsShortcut?: boolean;
  /** RegNetZ: blocks widen four times inside and end without activation. Those that stride have no shortcut. */
  inverted?: boolean;
  features?: number;
}

interface BlockShape {
  inChannels: number;
  channels: number;
  inner: number;
  groups: number;
  stride: number;
  dropPathRate: number;
}

const STEM_CHANNELS = 32;

function convNorm(key: string, conv: Layer, channels: number, options?: NormOptions): Layers {
  return { [`${key}.conv`]: conv, [`${key}.bn`]: new BatchNorm2d(channels, options) };
}

function squeezeExcite(config: Config, { inChannels, inner }: BlockShape): Layer | undefined {
  return config.se
    ? new SqueezeExcite(inner, roundHalfEven(inChannels / 4), { activation: config.act_layer })
    : undefined;
}

function bottleneck(config: Config, shape: BlockShape): ConvBlock {
  const { act_layer: activation = 'relu', zero_init_last: startsSilent = true, inverted } = config;
  const { inChannels, channels, inner, groups, stride, dropPathRate } = shape;
  const last = inverted ? 'identity' : activation;
  const layers = {
    ...convNorm('conv1', createConv(inChannels, inner, 1), inner, { activation }),
    ...convNorm('conv2', createConv(inner, inner, 3, { stride, groups }), inner, { activation }),
    se: squeezeExcite(config, shape),
    ...convNorm('conv3', createConv(inner, channels, 1), channels, {
      activation: dropPathRate === 0 ? last : 'identity',
      weightInit: startsSilent ? init.zeros : init.ones,
    }),
  };
  const projection = !inverted && convNorm('downsample', createConv(inChannels, channels, 1, { stride }), channels);
  return new ConvBlock(layers, {
    shortcut: stride === 1 || projection,
    dropPathRate,
    lastLayerAdds: true,
    activation: dropPathRate === 0 ? 'identity' : last,
  });
}

function preActivationBottleneck(config: Config, shape: BlockShape): ConvBlock {
  const { inChannels, channels, inner, groups, stride, dropPathRate } = shape;
  const norm = (count: number): Layer => new BatchNorm2d(count, { activation: config.act_layer });
  const layers = {
    conv1: createConv(inChannels, inner, 1),
    norm2: norm(inner),
    conv2: createConv(inner, inner, 3, { stride, groups }),
    se: squeezeExcite(config, shape),
    norm3: norm(inner),
    conv3: createConv(inner, channels, 1),
  };
  const downsample = config.poolsShortcut
    ? new Sequential([halvingPool(), createConv(inChannels, channels, 1)])
    : createConv(inChannels, channels, 1, { stride });
  const before = { norm1: norm(inChannels) };
  return new ConvBlock(layers, { before, shortcut: stride === 1 || { downsample }, dropPathRate });
}

/** Each stage's width and number of blocks. */
function stagePlan({ rule: [initial, slope, factor, , depth] }: Config): Map<number, number> {
  const plan = new Map<number, number>();
  for (let index = 0; index < depth; index++) {
    const power = roundHalfEven(Math.log(1 + (slope * index) / initial) / Math.log(factor));
    const width = 8 * roundHalfEven((initial * factor ** power) / 8);
    plan.set(width, (plan.get(width) ?? 0) + 1);
  }
  return plan;
}

/** Adjusts a stage's width so that its inner channels form whole groups. */
function fitGroups(config: Config, width: number): Pick<BlockShape, 'channels' | 'inner' | 'groups'> {
  const ratio = config.inverted ? 4 : 1;
  const groupSize = Math.min(config.rule[3], width * ratio);
  const inner = config.roundLimit
    ? makeDivisible(width * ratio, groupSize, config.roundLimit)
    : groupSize * roundHalfEven((width * ratio) / groupSize);
  return { channels: inner / ratio, inner, groups: inner / groupSize };
}

function build(config: Config): Backbone {
  const { act_layer: activation = 'relu', preActivation, features } = config;
  const conv = createConv(3, STEM_CHANNELS, 3, { stride: 2 });
  const stem = preActivation ? conv : new Sequential({ conv, bn: new BatchNorm2d(STEM_CHANNELS, { activation }) });
  const stages: Stage[] = [{ layers: { stem }, channels: STEM_CHANNELS, stride: 2 }];
  const plan = stagePlan(config);
  const rates = dropPathRates([...plan.values()], config.drop_path_rate);
  for (const [stage, width] of [...plan.keys()].entries()) {
    const fitted = fitGroups(config, width);
    const blocks = rates[stage].map((dropPathRate, index) => {
      const [inChannels, stride] = index === 0 ? [stages[stage].channels, 2] : [fitted.channels, 1];
      const shape = { ...fitted, inChannels, stride, dropPathRate };
      return [`b${index + 1}`, (preActivation ? preActivationBottleneck : bottleneck)(config, shape)] as const;
    });
    const layers = { [`s${stage + 1}`]: new Sequential(Object.fromEntries(blocks)) };
    stages.push({ layers, channels: fitted.channels, stride: 4 << stage });
  }
  const { channels } = stages[stages.length - 1];
  const beforePooling = features
    ? convNorm('final_conv', createConv(channels, features, 1), features, { activation })
    : { final_conv: preActivation || config.inverted ? new Lambda((x) => ops.activate(x, activation)) : undefined };
  return new StagedBackbone(config, { stages, beforePooling, numFeatures: features, classifierKey: 'head.fc' });
}

const x004: Config = { rule: [24, 24.48, 2.54, 16, 22] };
const y008: Config = { rule: [56, 38.84, 2.4, 16, 14], se: true };
const y040: Config = { rule: [96, 31.41, 2.24, 64, 22], se: true };
const y064: Config = { rule: [112, 33.22, 2.27, 72, 25], se: true };
const y080: Config = { rule: [192, 76.82, 2.19, 56, 17], se: true };
const z040: Config = { rule: [48, 14.5, 2.226, 8, 28], se: true, inverted: true, act_layer: 'silu' };

const variants: Record<string, Config> = {
  regnetx_002: { rule: [24, 36.44, 2.49, 8, 13] },
  regnetx_004: x004,
  regnetx_004_tv: { ...x004, roundLimit: 0.9 },
  regnetx_006: { rule: [48, 36.97, 2.24, 24, 16] },
  regnetx_008: { rule: [56, 35.73, 2.28, 16, 16] },
  regnetx_016: { rule: [80, 34.01, 2.25, 24, 18] },
  regnetx_032: { rule: [88, 26.31, 2.25, 48, 25] },
  regnetx_040: { rule: [96, 38.65, 2.43, 40, 23] },
  regnetx_064: { rule: [184, 60.83, 2.07, 56, 17] },
  regnetx_080: { rule: [80, 49.56, 2.88, 120, 23] },
  regnetx_120: { rule: [168, 73.36, 2.37, 112, 19] },
  regnetx_160: { rule: [216, 55.59, 2.1, 128, 22] },
  regnetx_320: { rule: [320, 69.86, 2, 168, 23] },
  regnety_002: { rule: [24, 36.44, 2.49, 8, 13], se: true },
  regnety_004: { rule: [48, 27.89, 2.09, 8, 16], se: true },
  regnety_006: { rule: [48, 32.54, 2.32, 16, 15], se: true },
  regnety_008: y008,
  regnety_008_tv: { ...y008, roundLimit: 0.9 },
  regnety_016: { rule: [48, 20.71, 2.65, 24, 27], se: true },
  regnety_032: { rule: [80, 42.63, 2.66, 24, 21], se: true },
  regnety_040: y040,
  regnety_064: y064,
  regnety_080: y080,
  regnety_080_tv: { ...y080, roundLimit: 0.9 },
  regnety_120: { rule: [168, 73.36, 2.37, 112, 19], se: true },
  regnety_160: { rule: [200, 106.23, 2.48, 112, 18], se: true },
  regnety_320: { rule: [232, 115.89, 2.53, 232, 20], se: true },
  regnetv_040: { ...y040, preActivation: true, act_layer: 'silu' },
  regnetv_064: { ...y064, preActivation: true, act_layer: 'silu', poolsShortcut: true },
  regnetz_005: { ...z040, rule: [16, 10.7, 2.51, 4, 21], features: 1024 },
  regnetz_040: z040,
  regnetz_040_h: { ...z040, features: 1536 },
};

export const family = defineFamily({ schema, variants, build });
