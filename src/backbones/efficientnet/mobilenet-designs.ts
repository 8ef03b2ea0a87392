// The designs that pool before their last convolution, at width and depth 1.
import type { BuilderConfig } from './builder';

const v3 = {
  stem: 16,
  act_layer: 'hard_swish',
  headAfterPooling: 'bias',
  squeezeExcite: { gate: 'hard_sigmoid', activation: 'relu', ofExpanded: true, roundLimit: 0.9 },
} as const;

export const v3Large: BuilderConfig = {
  ...v3,
  stages: [
    'ds_r1_k3_s1_c16_nre',
    'ir_r1_k3_s2_e4_c24_nre ir_r1_k3_s1_e3_c24_nre',
    'ir_r3_k5_s2_e3_c40_se0.25_nre',
    'ir_r1_k3_s2_e6_c80 ir_r1_k3_s1_e2.5_c80 ir_r2_k3_s1_e2.3_c80',
    'ir_r2_k3_s1_e6_c112_se0.25',
    'ir_r3_k5_s2_e6_c160_se0.25',
    'cn_r1_k1_s1_c960',
  ],
};

export const v3Small: BuilderConfig = {
  ...v3,
  features: 1024,
  stages: [
    'ds_r1_k3_s2_c16_se0.25_nre',
    'ir_r1_k3_s2_e4.5_c24_nre ir_r1_k3_s1_e3.67_c24_nre',
    'ir_r1_k5_s2_e4_c40_se0.25 ir_r2_k5_s1_e6_c40_se0.25',
    'ir_r2_k5_s1_e3_c48_se0.25',
    'ir_r3_k5_s2_e6_c96_se0.25',
    'cn_r1_k1_s1_c576',
  ],
};

/** The "minimal" MobileNetV3 has only ReLU and 3 x 3 filters, and no squeeze-excite. */
export function minimal(design: BuilderConfig): BuilderConfig {
  const stages = design.stages.map((stage) => stage.replaceAll('_k5', '_k3').replaceAll('_se0.25', ''));
  return { ...design, act_layer: 'relu', stages };
}

export const v3Rw: BuilderConfig = {
  ...v3,
  bn_eps: 1e-3,
  headAfterPooling: 'plain',
  squeezeExcite: { gate: 'hard_sigmoid', ofExpanded: true },
  stages: v3Large.stages.with(0, `${v3Large.stages[0]}_noskip`),
};

export const lcnet: BuilderConfig = {
  ...v3,
  squeezeExcite: { gate: 'hard_sigmoid', activation: 'relu' },
  stages: [
    'dsa_r1_k3_s1_c32',
    'dsa_r2_k3_s2_c64',
    'dsa_r2_k3_s2_c128',
    'dsa_r1_k3_s2_c256 dsa_r1_k5_s1_c256',
    'dsa_r4_k5_s1_c256',
    'dsa_r2_k5_s2_c512_se0.25',
  ],
};

const fbnetV3 = {
  act_layer: 'hard_swish',
  features: 1984,
  headAfterPooling: 'plain',
  roundLimit: 0.95,
  squeezeExcite: { gate: 'hard_sigmoid', roundLimit: 0.95 },
} as const;

export const fbnetV3B: BuilderConfig = {
  ...fbnetV3,
  stem: 16,
  stages: [
    'ds_r2_k3_s1_c16',
    'ir_r1_k5_s2_e4_c24 ir_r3_k5_s1_e2_c24',
    'ir_r1_k5_s2_e5_c40_se0.25 ir_r4_k5_s1_e3_c40_se0.25',
    'ir_r1_k5_s2_e5_c72 ir_r4_k3_s1_e3_c72',
    'ir_r1_k3_s1_e5_c120_se0.25 ir_r5_k5_s1_e3_c120_se0.25',
    'ir_r1_k3_s2_e6_c184_se0.25 ir_r5_k5_s1_e4_c184_se0.25 ir_r1_k5_s1_e6_c224_se0.25',
    'cn_r1_k1_s1_c1344',
  ],
};

export const fbnetV3D: BuilderConfig = {
  ...fbnetV3,
  stem: 24,
  stages: [
    'ds_r2_k3_s1_c16',
    'ir_r1_k3_s2_e5_c24 ir_r5_k3_s1_e2_c24',
    'ir_r1_k5_s2_e4_c40_se0.25 ir_r4_k3_s1_e3_c40_se0.25',
    'ir_r1_k3_s2_e5_c72 ir_r4_k3_s1_e3_c72',
    'ir_r1_k3_s1_e5_c128_se0.25 ir_r6_k5_s1_e3_c128_se0.25',
    'ir_r1_k3_s2_e6_c208_se0.25 ir_r5_k5_s1_e5_c208_se0.25 ir_r1_k5_s1_e6_c240_se0.25',
    'cn_r1_k1_s1_c1440',
  ],
};

export const fbnetV3G: BuilderConfig = {
  ...fbnetV3,
  stages: [
    'ds_r3_k3_s1_c24',
    'ir_r1_k5_s2_e4_c40 ir_r4_k5_s1_e2_c40',
    'ir_r1_k5_s2_e4_c56_se0.25 ir_r4_k5_s1_e3_c56_se0.25',
    'ir_r1_k5_s2_e5_c104 ir_r4_k3_s1_e3_c104',
    'ir_r1_k3_s1_e5_c160_se0.25 ir_r8_k5_s1_e3_c160_se0.25',
    'ir_r1_k3_s2_e6_c264_se0.25 ir_r6_k5_s1_e5_c264_se0.25 ir_r2_k5_s1_e6_c288_se0.25',
    'cn_r1_k1_s1_c1728',
  ],
};

function v4(stages: string[], options: Partial<BuilderConfig> = {}): BuilderConfig {
  return { headAfterPooling: 'norm', fixedStem: true, ...options, stages: [...stages, 'cn_r1_k1_s1_c960'] };
}

export const v4Small = v4([
  'cn_r1_k3_s2_c32 cn_r1_k1_s1_c32',
  'cn_r1_k3_s2_c96 cn_r1_k1_s1_c64',
  'uir_r1_a5_k5_s2_e3_c96 uir_r4_a0_k3_s1_e2_c96 uir_r1_a3_k0_s1_e4_c96',
  `uir_r1_a3_k3_s2_e6_c128 uir_r1_a5_k5_s1_e4_c128 uir_r1_a0_k5_s1_e4_c128 uir_r1_a0_k5_s1_e3_c128
   uir_r2_a0_k3_s1_e4_c128`,
]);

const MEDIUM_START = ['er_r1_k3_s2_e4_c48', 'uir_r1_a3_k5_s2_e4_c80 uir_r1_a3_k3_s1_e2_c80'];
const LARGE_START = ['er_r1_k3_s2_e4_c48', 'uir_r1_a3_k5_s2_e4_c96 uir_r1_a3_k3_s1_e4_c96'];

export const v4Medium = v4([
  ...MEDIUM_START,
  `uir_r1_a3_k5_s2_e6_c160 uir_r2_a3_k3_s1_e4_c160 uir_r1_a3_k5_s1_e4_c160 uir_r1_a3_k3_s1_e4_c160
   uir_r1_a3_k0_s1_e4_c160 uir_r1_a0_k0_s1_e2_c160 uir_r1_a3_k0_s1_e4_c160`,
  `uir_r1_a5_k5_s2_e6_c256 uir_r1_a5_k5_s1_e4_c256 uir_r2_a3_k5_s1_e4_c256 uir_r1_a0_k0_s1_e4_c256
   uir_r1_a3_k0_s1_e4_c256 uir_r1_a3_k5_s1_e2_c256 uir_r1_a5_k5_s1_e4_c256 uir_r2_a0_k0_s1_e4_c256
   uir_r1_a5_k0_s1_e2_c256`,
]);

const LARGE_THIRD = 'uir_r1_a3_k5_s2_e4_c192 uir_r3_a3_k3_s1_e4_c192 uir_r1_a3_k5_s1_e4_c192';
const LARGE_FOURTH = `uir_r4_a5_k5_s2_e4_c512 uir_r1_a5_k0_s1_e4_c512 uir_r1_a5_k3_s1_e4_c512
  uir_r2_a5_k0_s1_e4_c512 uir_r1_a5_k3_s1_e4_c512 uir_r1_a5_k5_s1_e4_c512`;

export const v4Large = v4(
  [
    ...LARGE_START,
    `${LARGE_THIRD} uir_r5_a5_k3_s1_e4_c192 uir_r1_a3_k0_s1_e4_c192`,
    `${LARGE_FOURTH} uir_r3_a5_k0_s1_e4_c512`,
  ],
  { stem: 24 },
);

export const v4HybridMedium = v4(
  [
    ...MEDIUM_START,
    `uir_r1_a3_k5_s2_e6_c160 uir_r1_a0_k0_s1_e2_c160 uir_r1_a3_k3_s1_e4_c160 uir_r1_a3_k5_s1_e4_c160
     ${'mqa_r1_k3_h4_s1_v2_d64_c160 uir_r1_a3_k3_s1_e4_c160 mqa_r1_k3_h4_s1_v2_d64_c160 uir_r1_a3_k0_s1_e4_c160 '.repeat(2)}`,
    `uir_r1_a5_k5_s2_e6_c256 uir_r1_a5_k5_s1_e4_c256 uir_r2_a3_k5_s1_e4_c256 uir_r1_a0_k0_s1_e2_c256
     uir_r1_a3_k5_s1_e2_c256 uir_r1_a0_k0_s1_e2_c256 uir_r1_a0_k0_s1_e4_c256
     mqa_r1_k3_h4_s1_d64_c256 uir_r1_a3_k0_s1_e4_c256 mqa_r1_k3_h4_s1_d64_c256 uir_r1_a5_k5_s1_e4_c256
     ${'mqa_r1_k3_h4_s1_d64_c256 uir_r1_a5_k0_s1_e4_c256 '.repeat(2)}`,
  ],
  { layerScale: 1e-5 },
);

export const v4HybridLarge = v4(
  [
    ...LARGE_START,
    `${LARGE_THIRD} uir_r2_a5_k3_s1_e4_c192 ${'mqa_r1_k3_h8_s1_v2_d48_c192 uir_r1_a5_k3_s1_e4_c192 '.repeat(3)}
     mqa_r1_k3_h8_s1_v2_d48_c192 uir_r1_a3_k0_s1_e4_c192`,
    `${LARGE_FOURTH} ${'mqa_r1_k3_h8_s1_d64_c512 uir_r1_a5_k0_s1_e4_c512 '.repeat(4)}`,
  ],
  { stem: 24, act_layer: 'gelu', layerScale: 1e-5 },
);
