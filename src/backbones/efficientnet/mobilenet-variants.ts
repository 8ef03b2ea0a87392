import { defineFamily } from '../family';
import { builderArgs, type BuilderConfig, buildFromNotation, TENSORFLOW } from './builder';
import * as designs from './mobilenet-designs';

const { lcnet, minimal, v3Large, v3Small, v4Large, v4Medium, v4Small } = designs;

const variants: Record<string, BuilderConfig> = {
  mobilenetv3_large_075: { ...v3Large, width: 0.75 },
  mobilenetv3_large_100: v3Large,
  mobilenetv3_large_150d: { ...v3Large, width: 1.5, depth: 1.2 },
  mobilenetv3_small_050: { ...v3Small, width: 0.5, fixedStem: true },
  mobilenetv3_small_075: { ...v3Small, width: 0.75 },
  mobilenetv3_small_100: v3Small,
  mobilenetv3_rw: designs.v3Rw,
  tf_mobilenetv3_large_075: { ...v3Large, ...TENSORFLOW, width: 0.75 },
  tf_mobilenetv3_large_100: { ...v3Large, ...TENSORFLOW },
  tf_mobilenetv3_large_minimal_100: { ...minimal(v3Large), ...TENSORFLOW },
  tf_mobilenetv3_small_075: { ...v3Small, ...TENSORFLOW, width: 0.75 },
  tf_mobilenetv3_small_100: { ...v3Small, ...TENSORFLOW },
  tf_mobilenetv3_small_minimal_100: { ...minimal(v3Small), ...TENSORFLOW },

  fbnetv3_b: designs.fbnetV3B,
  fbnetv3_d: designs.fbnetV3D,
  fbnetv3_g: designs.fbnetV3G,
  lcnet_035: { ...lcnet, width: 0.35 },
  lcnet_050: { ...lcnet, width: 0.5 },
  lcnet_075: { ...lcnet, width: 0.75 },
  lcnet_100: lcnet,
  lcnet_150: { ...lcnet, width: 1.5 },

  mobilenetv4_conv_small_035: { ...v4Small, width: 0.35 },
  mobilenetv4_conv_small_050: { ...v4Small, width: 0.5 },
  mobilenetv4_conv_small: v4Small,
  mobilenetv4_conv_medium: v4Medium,
  mobilenetv4_conv_large: v4Large,
  mobilenetv4_conv_aa_medium: { ...v4Medium, antiAliasing: 'avg' },
  mobilenetv4_conv_aa_large: { ...v4Large, antiAliasing: 'avg' },
  mobilenetv4_conv_blur_medium: { ...v4Medium, antiAliasing: 'blurpc' },
  mobilenetv4_hybrid_medium: designs.v4HybridMedium,
  mobilenetv4_hybrid_large: designs.v4HybridLarge,
};

export const family = defineFamily({ schema: builderArgs, variants, build: buildFromNotation });
