// torchvision's models. Its ResNets have timm's keys already.
import type { StateDict } from '../../common/host-tensor';
import { fitUnitAxes, type Layout, type Shapes } from './layout';

const moduleOf = (key: string): string => key.slice(0, key.lastIndexOf('.'));
const byNumber = new Intl.Collator('en', { numeric: true }).compare;

/** MobileNets and EfficientNets number their layers in running order, so the nth is timm's nth. */
function renameInOrder(weights: StateDict, wanted: Shapes): void {
  const ours = [...new Set([...wanted.keys()].map(moduleOf))];
  const theirs = [...new Set([...weights.keys()].filter((key) => key.startsWith('features.')).map(moduleOf))];
  theirs.sort(byNumber);
  // MobileNetV3's last convolution follows the pooling, and torchvision makes it the classifier's first layer.
  if (ours.at(-1) === 'conv_head') theirs.push('classifier.0');
  if (theirs.length !== ours.length) return;
  const names = new Map(theirs.map((module, index) => [module, ours[index]]));
  const before = [...weights];
  weights.clear();
  for (const [key, tensor] of before) {
    const module = moduleOf(key);
    weights.set((names.get(module) ?? module) + key.slice(module.length), tensor);
  }
  fitUnitAxes(weights, wanted);
}

/** ConvNeXt's and Swin's `features` are the stem, then stages and downsampling layers by turns. */
const stageOf = (index: string): number => Math.floor(Number(index) / 2);

export const TORCHVISION_LAYOUTS: Record<string, Layout> = {
  mobilenetV2: { marker: 'features.1.conv.0.0.weight', adjust: renameInOrder },
  mobilenetV3: { marker: 'features.1.block.0.0.weight', adjust: renameInOrder },
  efficientnet: { marker: 'features.1.0.block.0.0.weight', adjust: renameInOrder },
  convnext: {
    marker: 'features.1.0.layer_scale',
    renames: [
      [/^features\.0\./, 'stem.'],
      [/^features\.([1357])\./, (_, index) => `stages.${stageOf(index)}.blocks.`],
      [/^features\.([246])\./, (_, index) => `stages.${stageOf(index)}.downsample.`],
      [/\.block\.0\./, '.conv_dw.'],
      [/\.block\.2\./, '.norm.'],
      [/\.block\.3\./, '.mlp.fc1.'],
      [/\.block\.5\./, '.mlp.fc2.'],
      [/\.layer_scale$/, '.gamma'],
      [/^classifier\.0\./, 'head.norm.'],
    ],
    adjust: fitUnitAxes,
  },
  regnet: {
    marker: 'trunk_output.block1.block1-0.f.a.0.weight',
    renames: [
      [/^trunk_output\.block(\d)\./, 's$1.'],
      [/\.block\d-(\d+)\./, (_, block) => `.b${Number(block) + 1}.`],
      [/\.f\.([abc])\./, (_, letter) => `.conv${'abc'.indexOf(letter) + 1}.`],
      [/\.f\.se\./, '.se.'],
      [/\.proj\./, '.downsample.'],
      [/(^stem|\.conv\d|\.downsample)\.0\./, '$1.conv.'],
      [/(^stem|\.conv\d|\.downsample)\.1\./, '$1.bn.'],
    ],
  },
  vit: {
    marker: 'encoder.pos_embedding',
    renames: [
      [/^class_token$/, 'cls_token'],
      [/^encoder\.pos_embedding$/, 'pos_embed'],
      [/^conv_proj\./, 'patch_embed.proj.'],
      [/^encoder\.ln\./, 'norm.'],
      [/^encoder\.layers\.encoder_layer_/, 'blocks.'],
      [/\.ln_(\d)\./, '.norm$1.'],
      [/\.self_attention\.in_proj_/, '.attn.qkv.'],
      [/\.self_attention\.out_proj\./, '.attn.proj.'],
      // The released files are older than the numbered layers.
      [/\.mlp\.(0|linear_1)\./, '.mlp.fc1.'],
      [/\.mlp\.(3|linear_2)\./, '.mlp.fc2.'],
    ],
  },
  swin: {
    marker: 'features.1.0.attn.relative_position_bias_table',
    renames: [
      [/^features\.0\.0\./, 'patch_embed.proj.'],
      [/^features\.0\.2\./, 'patch_embed.norm.'],
      [/^features\.([1357])\./, (_, index) => `layers.${stageOf(index)}.blocks.`],
      [/^features\.([246])\./, (_, index) => `layers.${stageOf(index)}.downsample.`],
      [/\.mlp\.0\./, '.mlp.fc1.'],
      [/\.mlp\.3\./, '.mlp.fc2.'],
    ],
  },
};
