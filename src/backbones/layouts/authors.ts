// The files that a model's authors released often name and shape their tensors differently from timm.
import type { StateDict } from '../../common/host-tensor';
import { fitUnitAxes, type Layout, update } from './layout';

/** With registers, timm gives only the patches a position, so the class token takes its own along. */
function adoptRegisters(weights: StateDict): void {
  const [registers, table] = [weights.get('register_tokens'), weights.get('pos_embed')];
  if (!registers || table?.shape.length !== 3) return;
  weights.set('reg_token', registers).delete('register_tokens');
  const [, rows, width] = table.shape;
  update(weights, 'cls_token', ({ shape, data }) => ({ shape, data: data.map((value, at) => value + table.data[at]) }));
  weights.set('pos_embed', { shape: [1, rows - 1, width], data: table.data.subarray(width) });
}

export const AUTHORS_LAYOUTS: Record<string, Layout> = {
  /** The image tower of OpenAI's and OpenCLIP's files. */
  clip: {
    marker: 'class_embedding',
    renames: [
      [/^class_embedding$/, 'cls_token'],
      [/^positional_embedding$/, 'pos_embed'],
      [/^conv1\./, 'patch_embed.proj.'],
      [/^ln_pre\./, 'norm_pre.'],
      [/^ln_post\./, 'norm.'],
      [/^transformer\.resblocks\./, 'blocks.'],
      [/\.ln_(\d)\./, '.norm$1.'],
      [/\.in_proj_/, '.qkv.'],
      [/\.out_proj\./, '.proj.'],
      [/\.c_fc\./, '.fc1.'],
      [/\.c_proj\./, '.fc2.'],
    ],
    adjust(weights) {
      update(weights, 'cls_token', ({ shape, data }) => ({ shape: [1, 1, ...shape], data }));
      update(weights, 'pos_embed', ({ shape, data }) => ({ shape: [1, ...shape], data }));
      // The projection to the text tower's space stands where a classifier would.
      weights.delete('proj');
    },
  },
  dinov2: {
    marker: 'mask_token',
    adjust(weights) {
      weights.delete('mask_token');
      adoptRegisters(weights);
    },
  },
  deit3: { marker: 'blocks.0.gamma_1', renames: [[/\.gamma_(\d)$/, '.ls$1.gamma']] },
  convnext: {
    marker: 'downsample_layers.0.0.weight',
    renames: [
      [/^(stages\.\d)\./, '$1.blocks.'],
      [/^downsample_layers\.0\./, 'stem.'],
      [/^downsample_layers\.(\d)\./, 'stages.$1.downsample.'],
      [/\.dwconv\./, '.conv_dw.'],
      [/\.pwconv(\d)\./, '.mlp.fc$1.'],
      [/\.grn\.gamma$/, '.mlp.grn.weight'],
      [/\.grn\.beta$/, '.mlp.grn.bias'],
      [/^head\./, 'head.fc.'],
      [/^norm\./, 'head.norm.'],
    ],
    // timm's small variants keep the linear layers as 1 x 1 convolutions, and all keep the response norm's as vectors.
    adjust: fitUnitAxes,
  },
  /** Microsoft's files, and timm's before 0.9, merge patches at the end of a stage. */
  swin: {
    marker: 'layers.0.downsample.reduction.weight',
    renames: [
      [/^layers\.(\d)\.downsample/, (_, stage) => `layers.${Number(stage) + 1}.downsample`],
      [/^head\./, 'head.fc.'],
    ],
  },
};
