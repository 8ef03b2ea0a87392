import { defineFamily } from '../family';
import { VisionTransformer, vitArgs, type VitConfig } from './vit';

/** Heads are 64 channels wide in all but the test models. */
function sized(width: number, depth = 12, ratio = 4): VitConfig {
  return { embed_dim: width, num_heads: width / 64, depth, mlp_ratio: ratio };
}

/** Names that differ only in the image size of their weights. */
function atSizes(prefix: string, sizes: number[], config: VitConfig): Record<string, VitConfig> {
  return Object.fromEntries(sizes.map((size) => [`${prefix}_${size}`, config]));
}

const [tiny, small, medium, betwixt, base] = [192, 384, 512, 640, 768].map((width) => sized(width));
const large = sized(1024, 24);
const little = sized(320, 14, 5.6);

const p8 = { patch_size: 8 };
const p32 = { patch_size: 32 };
const clip = { pre_norm: true, eps: 1e-5 };
const quickClip = { ...clip, act_layer: 'quick_gelu' } as const;
const dino = { patch_size: 14, init_values: 1e-5 };
const dinoRegisters = { ...dino, reg_tokens: 4, no_embed_class: true };
const deit3 = { no_embed_class: true, init_values: 1e-6 };
const gap = { class_token: false, global_pool: 'avg' } as const;
const reg1 = { ...gap, reg_tokens: 1, no_embed_class: true, init_values: 1e-5 };
const reg4 = { ...reg1, reg_tokens: 4 };
const siglip = { ...base, class_token: false, global_pool: 'map' } as const;
const siglipGap = { ...base, ...gap, fc_norm: false };
const test = { embed_dim: 64, num_heads: 2, mlp_ratio: 3 };
const testRegister = { ...gap, reg_tokens: 1, init_values: 1e-5 };

const variants: Record<string, VitConfig> = {
  ...atSizes('vit_tiny_patch16', [224, 384], tiny),
  ...atSizes('vit_small_patch16', [224, 384], small),
  ...atSizes('vit_small_patch32', [224, 384], { ...small, ...p32 }),
  ...atSizes('vit_base_patch16', [224, 384], base),
  ...atSizes('vit_base_patch32', [224, 384], { ...base, ...p32 }),
  ...atSizes('vit_large_patch16', [224, 384], large),
  vit_small_patch8_224: { ...small, ...p8 },
  vit_base_patch8_224: { ...base, ...p8 },
  vit_base_patch16_224_miil: { ...base, qkv_bias: false },
  vit_base_patch16_rpn_224: { ...base, ...gap, qkv_bias: false, init_values: 1e-5, block: 'postNorm' },
  flexivit_small: { ...small, no_embed_class: true, flexible: true },
  flexivit_base: { ...base, no_embed_class: true, flexible: true },
  beit3_base_patch16_224: { ...base, global_pool: 'avg', scale_attn_norm: true, scale_mlp_norm: true, eps: 1e-5 },

  deit_tiny_patch16_224: tiny,
  deit_small_patch16_224: small,
  ...atSizes('deit_base_patch16', [224, 384], base),
  deit_tiny_distilled_patch16_224: { ...tiny, distilled: true },
  deit_small_distilled_patch16_224: { ...small, distilled: true },
  ...atSizes('deit_base_distilled_patch16', [224, 384], { ...base, distilled: true }),
  ...atSizes('deit3_small_patch16', [224, 384], { ...small, ...deit3 }),
  deit3_medium_patch16_224: { ...medium, ...deit3 },
  ...atSizes('deit3_base_patch16', [224, 384], { ...base, ...deit3 }),
  ...atSizes('deit3_large_patch16', [224, 384], { ...large, ...deit3 }),

  vit_small_patch14_dinov2: { ...small, ...dino },
  vit_base_patch14_dinov2: { ...base, ...dino },
  vit_large_patch14_dinov2: { ...large, ...dino },
  vit_small_patch14_reg4_dinov2: { ...small, ...dinoRegisters },
  vit_base_patch14_reg4_dinov2: { ...base, ...dinoRegisters },
  vit_large_patch14_reg4_dinov2: { ...large, ...dinoRegisters },
  vit_base_patch14_reg1_tipsv2: { ...base, ...dinoRegisters, reg_tokens: 1, init_values: 1 },

  vit_xsmall_patch16_clip_224: { ...sized(256, 10), ...clip },
  vit_medium_patch16_clip_224: { ...medium, ...clip },
  vit_medium_patch32_clip_224: { ...medium, ...clip, ...p32 },
  vit_betwixt_patch32_clip_224: { ...betwixt, ...clip, ...p32 },
  ...atSizes('vit_base_patch16_clip', [224, 384], { ...base, ...clip }),
  ...atSizes('vit_base_patch32_clip', [224, 256, 384, 448], { ...base, ...clip, ...p32 }),
  ...atSizes('vit_large_patch14_clip', [224, 336], { ...large, ...clip, patch_size: 14 }),
  vit_base_patch16_plus_clip_240: { ...sized(896), ...clip },
  vit_base_patch16_clip_quickgelu_224: { ...base, ...quickClip },
  vit_base_patch32_clip_quickgelu_224: { ...base, ...quickClip, ...p32 },

  ...atSizes('vit_base_patch16_siglip', [224, 256, 384, 512], siglip),
  ...atSizes('vit_base_patch16_siglip_gap', [224, 256, 384, 512], siglipGap),
  vit_base_patch32_siglip_256: { ...siglip, ...p32, act_layer: 'gelu_tanh' },
  vit_base_patch32_siglip_gap_256: { ...siglipGap, ...p32, act_layer: 'gelu_tanh' },

  ...atSizes('vit_medium_patch16_gap', [240, 256, 384], {
    ...medium,
    ...gap,
    qkv_bias: false,
    init_values: 1e-6,
    fc_norm: false,
  }),
  vit_wee_patch16_reg1_gap_256: { ...sized(256, 14, 5), ...reg1 },
  vit_pwee_patch16_reg1_gap_256: { ...sized(256, 16, 5), ...reg1, block: 'parallel' },
  vit_little_patch16_reg1_gap_256: { ...little, ...reg1 },
  vit_little_patch16_reg4_gap_256: { ...little, ...reg4 },
  vit_medium_patch16_reg1_gap_256: { ...medium, ...reg1 },
  vit_medium_patch16_reg4_gap_256: { ...medium, ...reg4 },
  ...atSizes('vit_mediumd_patch16_reg4_gap', [256, 384], { ...sized(512, 20), ...reg4 }),
  vit_betwixt_patch16_reg1_gap_256: { ...betwixt, ...reg1 },
  ...atSizes('vit_betwixt_patch16_reg4_gap', [256, 384], { ...betwixt, ...reg4 }),

  test_vit: { ...test, depth: 6 },
  test_vit2: { ...test, ...testRegister, depth: 8 },
  test_vit3: {
    ...testRegister,
    embed_dim: 96,
    num_heads: 3,
    depth: 9,
    mlp_ratio: 2,
    global_pool: 'map',
    pool_include_prefix: true,
  },
};

export const family = defineFamily({ schema: vitArgs, variants, build: (config) => new VisionTransformer(config) });
