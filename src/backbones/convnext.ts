// ConvNeXt V1 and V2.
// - Liu et al., "A ConvNet for the 2020s", arXiv:2201.03545
// - Woo et al., "ConvNeXt V2: Co-designing and Scaling ConvNets with Masked Autoencoders", arXiv:2301.00808
import type * as tf from '@tensorflow/tfjs';
import { z } from 'zod';
import { Conv2d, type Conv2dOptions, flow, init, LayerNorm, Module, type Parameter, Sequential } from '../nn';
import * as ops from '../ops';
import type { Backbone } from './backbone';
import { activationName, argsSchema, count, defineFamily, perStage } from './family';
import { ResidualBlock } from './layers/residual';
import { dropPathRates, makeDivisible } from './layers/sizing';
import { createLinear, createMlp, SMALL_WEIGHTS } from './layers/transformer';
import { type Stage, StagedBackbone } from './staged-backbone';

const oddSize = count.refine((size) => size % 2 === 1, 'Expected an odd number');

const schema = argsSchema({
  depths: perStage,
  dims: perStage,
  kernel_sizes: z.union([oddSize, z.array(oddSize).length(4)]),
  ls_init_value: z.number().nullable(),
  stem_type: z.enum(['patch', 'overlap', 'overlap_tiered']),
  head_norm_first: z.boolean(),
  conv_mlp: z.boolean(),
  use_grn: z.boolean(),
  act_layer: activationName,
  norm_eps: z.number().positive(),
});

interface Config extends z.output<typeof schema> {
  depths: number[];
  dims: number[];
}

/** V2's norm, which makes channels compete by their energy over the whole map. */
class GlobalResponseNorm extends Module {
  private readonly weight: Parameter;
  private readonly bias: Parameter;

  constructor(channels: number) {
    super();
    this.weight = this.parameter('weight', [channels], init.zeros);
    this.bias = this.parameter('bias', [channels], init.zeros);
  }

  forward(x: tf.Tensor): tf.Tensor {
    return ops.globalResponseNorm(x, { weight: this.weight.value, bias: this.bias.value });
  }
}

function conv(inChannels: number, outChannels: number, size = 1, options?: Conv2dOptions): Conv2d {
  return new Conv2d(inChannels, outChannels, size, { ...SMALL_WEIGHTS, ...options });
}

function norm(config: Config, channels: number): LayerNorm {
  return new LayerNorm(channels, { eps: config.norm_eps ?? 1e-6 });
}

/** A large depthwise filter mixes pixels, and an MLP four times as wide mixes channels. */
class ConvNeXtBlock extends ResidualBlock {
  private readonly depthwise: Conv2d;
  private readonly norm: LayerNorm;
  private readonly mlp: Sequential;
  private readonly gamma?: Parameter;

  constructor(config: Config, channels: number, size: number, dropPathRate: number) {
    super(dropPathRate);
    const { ls_init_value: layerScale = 1e-6, act_layer: activation } = config;
    const between = config.use_grn ? { grn: new GlobalResponseNorm(4 * channels) } : {};
    const layer = config.conv_mlp ? conv : createLinear;
    this.depthwise = this.child(
      'conv_dw',
      conv(channels, channels, size, { groups: channels, padding: (size - 1) / 2 }),
    );
    this.norm = this.child('norm', norm(config, channels));
    this.mlp = this.child('mlp', createMlp(channels, 4 * channels, { activation, between, layer }));
    this.gamma = this.layerScale('gamma', channels, layerScale);
  }

  forward(x: tf.Tensor): tf.Tensor {
    const branch = flow(x).through(this.depthwise, this.norm, this.mlp).scale(this.gamma?.value);
    return this.join(branch, x).run();
  }
}

function createStem(config: Config): Sequential {
  const { stem_type: type = 'patch' } = config;
  const [channels] = config.dims;
  if (type === 'patch') return new Sequential([conv(3, channels, 4, { stride: 4 }), norm(config, channels)]);
  const middle = type === 'overlap_tiered' ? makeDivisible(Math.floor(channels / 2)) : channels;
  const halving = { stride: 2, padding: 1 };
  return new Sequential([conv(3, middle, 3, halving), conv(middle, channels, 3, halving), norm(config, channels)]);
}

function build(config: Config): Backbone {
  const { dims, kernel_sizes: sizes = 7 } = config;
  const stages = dropPathRates(config.depths, config.drop_path_rate).map((rates, index): Stage => {
    const [inChannels, channels] = [dims[index - 1], dims[index]];
    const size = typeof sizes === 'number' ? sizes : sizes[index];
    const stage = new Sequential({
      downsample:
        index > 0
          ? new Sequential([norm(config, inChannels), conv(inChannels, channels, 2, { stride: 2 })])
          : undefined,
      blocks: new Sequential(rates.map((rate) => new ConvNeXtBlock(config, channels, size, rate))),
    });
    const layers = { stem: index === 0 ? createStem(config) : undefined, [`stages.${index}`]: stage };
    return { layers, channels, stride: 4 << index };
  });
  const lastNorm = norm(config, dims[3]);
  const head = config.head_norm_first
    ? { beforePooling: { norm_pre: lastNorm } }
    : { afterPooling: { 'head.norm': lastNorm } };
  return new StagedBackbone(config, { stages, ...head, classifierKey: 'head.fc' });
}

function sized(width: number, depths: number[]): Config {
  return { dims: [width, 2 * width, 4 * width, 8 * width], depths };
}

const atto = { ...sized(40, [2, 2, 6, 2]), conv_mlp: true };
const femto = { ...sized(48, [2, 2, 6, 2]), conv_mlp: true };
const pico = { ...sized(64, [2, 2, 6, 2]), conv_mlp: true };
const nano = { ...sized(80, [2, 2, 8, 2]), conv_mlp: true };
const tiny = sized(96, [3, 3, 9, 3]);
const small = sized(96, [3, 3, 27, 3]);
const base = sized(128, [3, 3, 27, 3]);
const large = sized(192, [3, 3, 27, 3]);
const v2 = { use_grn: true, ls_init_value: null };
const test = { depths: [1, 1, 1, 1], dims: [32, 64, 96, 128], norm_eps: 1e-5, act_layer: 'gelu_tanh' as const };

const variants: Record<string, Config> = {
  convnext_atto: atto,
  convnext_atto_ols: { ...atto, stem_type: 'overlap_tiered' },
  convnext_femto: femto,
  convnext_femto_ols: { ...femto, stem_type: 'overlap_tiered' },
  convnext_pico: pico,
  convnext_pico_ols: { ...pico, stem_type: 'overlap_tiered' },
  convnext_nano: nano,
  convnext_nano_ols: { ...nano, stem_type: 'overlap' },
  convnext_tiny: tiny,
  convnext_tiny_hnf: { ...tiny, head_norm_first: true, conv_mlp: true },
  convnext_small: small,
  convnext_base: base,
  convnext_large: large,
  convnextv2_atto: { ...atto, ...v2 },
  convnextv2_femto: { ...femto, ...v2 },
  convnextv2_pico: { ...pico, ...v2 },
  convnextv2_nano: { ...nano, ...v2 },
  convnextv2_tiny: { ...tiny, ...v2 },
  convnextv2_small: { ...small, ...v2 },
  convnextv2_base: { ...base, ...v2 },
  convnextv2_large: { ...large, ...v2 },
  test_convnext: { ...test, depths: [1, 2, 4, 2], dims: [24, 32, 48, 64] },
  test_convnext2: test,
  test_convnext3: { ...test, kernel_sizes: [7, 5, 5, 3], act_layer: 'silu' },
};

export const family = defineFamily({ schema, variants, build });
