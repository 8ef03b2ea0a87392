// ResNet and its relatives.
// - He et al., "Deep Residual Learning for Image Recognition", arXiv:1512.03385
// - ResNeXt: Xie et al., arXiv:1611.05431. Wide: Zagoruyko and Komodakis, arXiv:1605.07146
// - The C and D stems: He et al., "Bag of Tricks", arXiv:1812.01187. RS: Bello et al., arXiv:2103.07579
// - Anti-aliasing: Zhang, "Making Convolutional Networks Shift-Invariant Again", arXiv:1904.11486
import { Lambda, type Module, Sequential } from '../../nn';
import * as ops from '../../ops';
import type { Backbone } from '../backbone';
import { createConv } from '../layers/conv';
import { antiAliasing } from '../layers/halving';
import { dropPathRates } from '../layers/sizing';
import { type Stage, StagedBackbone } from '../staged-backbone';
import { BasicBlock, Bottleneck } from './blocks';
import { normAct, type ResNetConfig } from './config';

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

function createStemPool(config: ResNetConfig, channels: number): Module {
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
    const [Block, outChannels] = isBasic ? [BasicBlock, planes] : [Bottleneck, 4 * planes];
    const blocks = rates.map((dropPathRate, index) => {
      const stride = stage > 0 && index === 0 ? 2 : 1;
      const block = new Block(config, { inChannels, planes, outChannels, stride, dropPathRate });
      inChannels = outChannels;
      return block;
    });
    const maxpool = stage === 0 ? createStemPool(config, stem.channels) : undefined;
    const layers = { maxpool, [`layer${stage + 1}`]: new Sequential(blocks) };
    return { layers, channels: outChannels, stride: 4 << stage };
  });
  return new StagedBackbone(config, { stages: [stem, ...stages], classifierKey: 'fc' });
}
