// RegNet X, Y, V and Z: bottleneck stages whose widths follow one linear rule.
// - Radosavovic et al., "Designing Network Design Spaces", arXiv:2003.13678
// - Z: Dollár et al., "Fast and Accurate Model Scaling", arXiv:2103.06877
import type * as tf from '@tensorflow/tfjs';
import { z } from 'zod';
import { TabtrainError } from '../common/errors';
import { roundHalfEven } from '../common/rounding';
import { activationLayer, BatchNorm2d, flow, init, type Module, type NormOptions, Sequential } from '../nn';
import type * as ops from '../ops';
import type { Backbone } from './backbone';
import { activationName, argsSchema, count, defineFamily } from './family';
import { SqueezeExcite } from './layers/channel-attention';
import type { Layers } from './layers/composite';
import { createConv } from './layers/conv';
import { halvingPool } from './layers/halving';
import { ResidualBlock } from './layers/residual';
import { dropPathRates, makeDivisible } from './layers/sizing';
import { type Stage, StagedBackbone } from './staged-backbone';

const schema = argsSchema({
  // Block `i` of `depth` wants `w0 + wa * i` channels, snapped to `w0` times a power of `wm`.
  w0: count,
  wa: z.number().nonnegative(),
  wm: z.number().gt(1),
  depth: count,
  group_size: count,
  act_layer: activationName,
  zero_init_last: z.boolean(),
});

interface Config extends z.output<typeof schema> {
  w0: number;
  wa: number;
  wm: number;
  depth: number;
  group_size: number;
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

function convNorm(key: string, conv: Module, channels: number, options?: NormOptions): Layers {
  return { [`${key}.conv`]: conv, [`${key}.bn`]: new BatchNorm2d(channels, options) };
}

function squeezeExcite(config: Config, { inChannels, inner }: BlockShape): Module | undefined {
  return config.se
    ? new SqueezeExcite(inner, roundHalfEven(inChannels / 4), { activation: config.act_layer })
    : undefined;
}

/** The paper's X block, or with squeeze-excite its Y block: a grouped 3 x 3 convolution between two 1 x 1. */
class Bottleneck extends ResidualBlock {
  private readonly mixIn: Module;
  private readonly filter: Module;
  private readonly attention: Module;
  private readonly mixOut: Module;
  private readonly shortcut?: Module;
  private readonly activation: ops.Activation;

  constructor(config: Config, shape: BlockShape) {
    const { act_layer: activation = 'relu', zero_init_last: startsSilent = true, inverted } = config;
    const { inChannels, channels, inner, groups, stride } = shape;
    super(shape.dropPathRate);
    const weightInit = startsSilent ? init.zeros : init.ones;
    this.mixIn = this.chain(convNorm('conv1', createConv(inChannels, inner, 1), inner, { activation }));
    this.filter = this.chain(convNorm('conv2', createConv(inner, inner, 3, { stride, groups }), inner, { activation }));
    this.attention = this.chain({ se: squeezeExcite(config, shape) });
    this.mixOut = this.chain(convNorm('conv3', createConv(inner, channels, 1), channels, { weightInit }));
    if (stride === 1) this.shortcut = this.chain({});
    else if (!inverted)
      this.shortcut = this.chain(convNorm('downsample', createConv(inChannels, channels, 1, { stride }), channels));
    this.activation = inverted ? 'identity' : activation;
  }

  forward(x: tf.Tensor): tf.Tensor {
    const branch = flow(x).through(this.mixIn, this.filter, this.attention, this.mixOut);
    return this.join(branch, this.shortcut?.call(x)).activate(this.activation).run();
  }
}

/** RegNetV's block, with each norm and activation before its convolution: He et al., arXiv:1603.05027. */
class PreActivationBottleneck extends ResidualBlock {
  private readonly norm: Module;
  private readonly mixIn: Module;
  private readonly filter: Module;
  private readonly attention: Module;
  private readonly mixOut: Module;
  private readonly shortcut: Module;

  constructor(config: Config, shape: BlockShape) {
    const { inChannels, channels, inner, groups, stride } = shape;
    super(shape.dropPathRate);
    const norm = (width: number): Module => new BatchNorm2d(width, { activation: config.act_layer });
    const projection = (): Module =>
      config.poolsShortcut
        ? new Sequential([halvingPool(), createConv(inChannels, channels, 1)])
        : createConv(inChannels, channels, 1, { stride });
    this.norm = this.child('norm1', norm(inChannels));
    this.mixIn = this.child('conv1', createConv(inChannels, inner, 1));
    this.filter = this.chain({ norm2: norm(inner), conv2: createConv(inner, inner, 3, { stride, groups }) });
    this.attention = this.chain({ se: squeezeExcite(config, shape) });
    this.mixOut = this.chain({ norm3: norm(inner), conv3: createConv(inner, channels, 1) });
    this.shortcut = this.chain({ downsample: stride > 1 ? projection() : undefined });
  }

  forward(x: tf.Tensor): tf.Tensor {
    const activated = this.norm.call(x);
    const branch = flow(activated).through(this.mixIn, this.filter, this.attention, this.mixOut);
    return this.join(branch, this.shortcut.call(activated)).run();
  }
}

/** Each stage's width and number of blocks. */
function stagePlan({ w0: initial, wa: slope, wm: factor, depth }: Config): Map<number, number> {
  const plan = new Map<number, number>();
  for (let index = 0; index < depth; index++) {
    const power = roundHalfEven(Math.log(1 + (slope * index) / initial) / Math.log(factor));
    const width = 8 * roundHalfEven((initial * factor ** power) / 8);
    plan.set(width, (plan.get(width) ?? 0) + 1);
  }
  if (plan.size === 4) return plan;
  throw new TabtrainError('invalid-config', `A RegNet has 4 stages, but w0, wa, wm and depth give ${plan.size}.`);
}

/** Adjusts a stage's width so that its inner channels form whole groups. */
function fitGroups(config: Config, width: number): Pick<BlockShape, 'channels' | 'inner' | 'groups'> {
  const ratio = config.inverted ? 4 : 1;
  const groupSize = Math.min(config.group_size, width * ratio);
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
      return [`b${index + 1}`, new (preActivation ? PreActivationBottleneck : Bottleneck)(config, shape)] as const;
    });
    const layers = { [`s${stage + 1}`]: new Sequential(Object.fromEntries(blocks)) };
    stages.push({ layers, channels: fitted.channels, stride: 4 << stage });
  }
  const { channels } = stages[stages.length - 1];
  const beforePooling = features
    ? convNorm('final_conv', createConv(channels, features, 1), features, { activation })
    : { final_conv: preActivation || config.inverted ? activationLayer(activation) : undefined };
  return new StagedBackbone(config, { stages, beforePooling, numFeatures: features, classifierKey: 'head.fc' });
}

const x004: Config = { w0: 24, wa: 24.48, wm: 2.54, group_size: 16, depth: 22 };
const y008: Config = { w0: 56, wa: 38.84, wm: 2.4, group_size: 16, depth: 14, se: true };
const y040: Config = { w0: 96, wa: 31.41, wm: 2.24, group_size: 64, depth: 22, se: true };
const y064: Config = { w0: 112, wa: 33.22, wm: 2.27, group_size: 72, depth: 25, se: true };
const y080: Config = { w0: 192, wa: 76.82, wm: 2.19, group_size: 56, depth: 17, se: true };
const z040: Config = {
  w0: 48,
  wa: 14.5,
  wm: 2.226,
  group_size: 8,
  depth: 28,
  se: true,
  inverted: true,
  act_layer: 'silu',
};

const variants: Record<string, Config> = {
  regnetx_002: { w0: 24, wa: 36.44, wm: 2.49, group_size: 8, depth: 13 },
  regnetx_004: x004,
  regnetx_004_tv: { ...x004, roundLimit: 0.9 },
  regnetx_006: { w0: 48, wa: 36.97, wm: 2.24, group_size: 24, depth: 16 },
  regnetx_008: { w0: 56, wa: 35.73, wm: 2.28, group_size: 16, depth: 16 },
  regnetx_016: { w0: 80, wa: 34.01, wm: 2.25, group_size: 24, depth: 18 },
  regnetx_032: { w0: 88, wa: 26.31, wm: 2.25, group_size: 48, depth: 25 },
  regnetx_040: { w0: 96, wa: 38.65, wm: 2.43, group_size: 40, depth: 23 },
  regnetx_064: { w0: 184, wa: 60.83, wm: 2.07, group_size: 56, depth: 17 },
  regnetx_080: { w0: 80, wa: 49.56, wm: 2.88, group_size: 120, depth: 23 },
  regnetx_120: { w0: 168, wa: 73.36, wm: 2.37, group_size: 112, depth: 19 },
  regnetx_160: { w0: 216, wa: 55.59, wm: 2.1, group_size: 128, depth: 22 },
  regnetx_320: { w0: 320, wa: 69.86, wm: 2, group_size: 168, depth: 23 },
  regnety_002: { w0: 24, wa: 36.44, wm: 2.49, group_size: 8, depth: 13, se: true },
  regnety_004: { w0: 48, wa: 27.89, wm: 2.09, group_size: 8, depth: 16, se: true },
  regnety_006: { w0: 48, wa: 32.54, wm: 2.32, group_size: 16, depth: 15, se: true },
  regnety_008: y008,
  regnety_008_tv: { ...y008, roundLimit: 0.9 },
  regnety_016: { w0: 48, wa: 20.71, wm: 2.65, group_size: 24, depth: 27, se: true },
  regnety_032: { w0: 80, wa: 42.63, wm: 2.66, group_size: 24, depth: 21, se: true },
  regnety_040: y040,
  regnety_064: y064,
  regnety_080: y080,
  regnety_080_tv: { ...y080, roundLimit: 0.9 },
  regnety_120: { w0: 168, wa: 73.36, wm: 2.37, group_size: 112, depth: 19, se: true },
  regnety_160: { w0: 200, wa: 106.23, wm: 2.48, group_size: 112, depth: 18, se: true },
  regnety_320: { w0: 232, wa: 115.89, wm: 2.53, group_size: 232, depth: 20, se: true },
  regnetv_040: { ...y040, preActivation: true, act_layer: 'silu' },
  regnetv_064: { ...y064, preActivation: true, act_layer: 'silu', poolsShortcut: true },
  regnetz_005: { ...z040, w0: 16, wa: 10.7, wm: 2.51, group_size: 4, depth: 21, features: 1024 },
  regnetz_040: z040,
  regnetz_040_h: { ...z040, features: 1536 },
};

export const family = defineFamily({ schema, variants, build });
