// The designs that end in a convolution before pooling, at width and depth 1.
import type { BuilderConfig } from './builder';

export const semnasnet: BuilderConfig = {
  stages: [
    'ds_r1_k3_s1_c16_noskip',
    'ir_r2_k3_s2_e6_c24',
    'ir_r3_k5_s2_e3_c40_se0.25',
    'ir_r4_k3_s2_e6_c80',
    'ir_r2_k3_s1_e6_c112_se0.25',
    'ir_r3_k5_s2_e6_c160_se0.25',
    'ir_r1_k3_s1_e6_c320',
  ],
};

export const mnasnet: BuilderConfig = {
  stages: [
    'ds_r1_k3_s1_c16_noskip',
    'ir_r3_k3_s2_e3_c24',
    'ir_r3_k5_s2_e3_c40',
    'ir_r3_k5_s2_e6_c80',
    'ir_r2_k3_s1_e6_c96',
    'ir_r4_k5_s2_e6_c192',
    'ir_r1_k3_s1_e6_c320_noskip',
  ],
};

export const mnasnetSmall: BuilderConfig = {
  stem: 8,
  stages: [
    'ds_r1_k3_s1_c8',
    'ir_r1_k3_s2_e3_c16',
    'ir_r2_k3_s2_e6_c16',
    'ir_r4_k5_s2_e6_c32_se0.25',
    'ir_r3_k3_s1_e6_c32_se0.25',
    'ir_r3_k5_s2_e6_c88_se0.25',
    'ir_r1_k3_s1_e6_c144',
  ],
};

export const spnasnet: BuilderConfig = {
  stages: [
    'ds_r1_k3_s1_c16_noskip',
    'ir_r3_k3_s2_e3_c24',
    'ir_r1_k5_s2_e6_c40 ir_r3_k3_s1_e3_c40',
    'ir_r1_k5_s2_e6_c80 ir_r3_k3_s1_e3_c80',
    'ir_r1_k5_s1_e6_c96 ir_r3_k5_s1_e3_c96',
    'ir_r4_k5_s2_e6_c192',
    'ir_r1_k3_s1_e6_c320_noskip',
  ],
};

export const fbnetC: BuilderConfig = {
  stem: 16,
  features: 1984,
  stages: [
    'ir_r1_k3_s1_e1_c16',
    'ir_r1_k3_s2_e6_c24 ir_r2_k3_s1_e1_c24',
    'ir_r1_k5_s2_e6_c32 ir_r1_k5_s1_e3_c32 ir_r1_k5_s1_e6_c32 ir_r1_k3_s1_e6_c32',
    'ir_r1_k5_s2_e6_c64 ir_r1_k5_s1_e3_c64 ir_r2_k5_s1_e6_c64',
    'ir_r3_k5_s1_e6_c112 ir_r1_k5_s1_e3_c112',
    'ir_r4_k5_s2_e6_c184',
    'ir_r1_k3_s1_e6_c352',
  ],
};

export const mobilenetV1: BuilderConfig = {
  act_layer: 'relu6',
  features: 0,
  stages: ['dsa_r1_k3_s1_c64', 'dsa_r2_k3_s2_c128', 'dsa_r2_k3_s2_c256', 'dsa_r6_k3_s2_c512', 'dsa_r2_k3_s2_c1024'],
};

export const mobilenetV2: BuilderConfig = {
  act_layer: 'relu6',
  stages: [
    'ds_r1_k3_s1_c16',
    'ir_r2_k3_s2_e6_c24',
    'ir_r3_k3_s2_e6_c32',
    'ir_r4_k3_s2_e6_c64',
    'ir_r3_k3_s1_e6_c96',
    'ir_r3_k3_s2_e6_c160',
    'ir_r1_k3_s1_e6_c320',
  ],
};

export const edgeTpuV2Medium: BuilderConfig = {
  stem: 64,
  stemKernel: 5,
  features: 1344,
  stages: [
    'cn_r1_k1_s1_c32',
    'er_r1_k3_s2_e8_c64 er_r1_k3_s1_e4_gs64_c64',
    'er_r1_k3_s2_e8_c80 er_r1_k3_s1_e4_gs64_c80 er_r1_k3_s1_e4_c80 er_r1_k3_s1_e4_gs64_c80',
    'er_r1_k3_s2_e8_c160 ir_r3_k3_s1_e4_c160',
    'ir_r1_k3_s1_e8_c192 ir_r3_k3_s1_e4_c192',
    'ir_r1_k3_s2_e8_c240 ir_r3_k3_s1_e4_c240',
    'ir_r1_k3_s1_e8_c320',
  ],
};

const EFFICIENT_STAGES = [
  'ds_r1_k3_s1_c16',
  'ir_r2_k3_s2_e6_c24',
  'ir_r2_k5_s2_e6_c40',
  'ir_r3_k3_s2_e6_c80',
  'ir_r3_k5_s1_e6_c112',
  'ir_r4_k5_s2_e6_c192',
  'ir_r1_k3_s1_e6_c320',
];
const excited = (stages: string[]): string[] => stages.map((stage) => `${stage}_se0.25`);
const efficient = { act_layer: 'silu', scalesFeatures: true } as const;

export const efficientnet: BuilderConfig = { ...efficient, stages: excited(EFFICIENT_STAGES) };
export const lite: BuilderConfig = { act_layer: 'relu6', fixedStem: true, fixedEnds: true, stages: EFFICIENT_STAGES };
export const tinynet: BuilderConfig = { ...efficientnet, scalesFeatures: false, fixedStem: true, roundsDepth: true };

/** EfficientNet-X expands its early stages six times, and EfficientNet-H four times. */
export function efficientnetX(expansion: number): BuilderConfig {
  const early = [
    'ds_r1_k3_s1_c16_d1',
    `er_r2_k3_s2_e${expansion}_c24_nre`,
    `er_r2_k5_s2_e${expansion}_c40_nre`,
    `ir_r3_k3_s2_e${expansion}_c80`,
  ];
  return { ...efficient, stages: excited([...early, ...EFFICIENT_STAGES.slice(4)]) };
}

export const edge: BuilderConfig = {
  scalesFeatures: true,
  stages: [
    'er_r1_k3_s1_e4_c24_fc24_noskip',
    'er_r2_k3_s2_e8_c32',
    'er_r4_k3_s2_e8_c48',
    'ir_r5_k5_s2_e8_c96',
    'ir_r4_k5_s1_e8_c144',
    'ir_r2_k5_s2_e8_c192',
  ],
};

/** EfficientNetV2 has squeeze-excite only after its three fused stages. */
function v2(fused: string[], inverted: string[], options: Partial<BuilderConfig> = {}): BuilderConfig {
  return { ...efficient, ...options, stages: [...fused, ...excited(inverted)] };
}

export const v2Base = v2(
  ['cn_r1_k3_s1_c16_skip', 'er_r2_k3_s2_e4_c32', 'er_r2_k3_s2_e4_c48'],
  ['ir_r3_k3_s2_e4_c96', 'ir_r5_k3_s1_e6_c112', 'ir_r8_k3_s2_e6_c192'],
  { roundLimit: 0 },
);

export const v2Small = v2(
  ['cn_r2_k3_s1_c24_skip', 'er_r4_k3_s2_e4_c48', 'er_r4_k3_s2_e4_c64'],
  ['ir_r6_k3_s2_e4_c128', 'ir_r9_k3_s1_e6_c160', 'ir_r15_k3_s2_e6_c256'],
  { stem: 24 },
);

export const v2SmallRw = v2(
  ['er_r2_k3_s1_e1_c24', 'er_r4_k3_s2_e4_c48', 'er_r4_k3_s2_e4_c64'],
  ['ir_r6_k3_s2_e4_c128', 'ir_r9_k3_s1_e6_c160', 'ir_r15_k3_s2_e6_c272'],
  { stem: 24, features: 1792 },
);

export const v2Medium = v2(
  ['cn_r3_k3_s1_c24_skip', 'er_r5_k3_s2_e4_c48', 'er_r5_k3_s2_e4_c80'],
  ['ir_r7_k3_s2_e4_c160', 'ir_r14_k3_s1_e6_c176', 'ir_r18_k3_s2_e6_c304', 'ir_r5_k3_s1_e6_c512'],
  { stem: 24 },
);

export const v2Large = v2(
  ['cn_r4_k3_s1_c32_skip', 'er_r7_k3_s2_e4_c64', 'er_r7_k3_s2_e4_c96'],
  ['ir_r10_k3_s2_e4_c192', 'ir_r19_k3_s1_e6_c224', 'ir_r25_k3_s2_e6_c384', 'ir_r7_k3_s1_e6_c640'],
);

export const v2Test = v2(
  ['cn_r1_k3_s1_c16_skip', 'er_r1_k3_s2_e4_c24', 'er_r1_k3_s2_e4_c32'],
  ['ir_r1_k3_s2_e4_c48', 'ir_r1_k3_s2_e4_c64'],
  { stem: 24, features: 256 },
);

export const mixnetSmall: BuilderConfig = {
  stem: 16,
  features: 1536,
  stages: [
    'ds_r1_k3_s1_c16',
    'ir_r1_k3_a1.1_p1.1_s2_e6_c24 ir_r1_k3_a1.1_p1.1_s1_e3_c24',
    'ir_r1_k3.5.7_s2_e6_c40_se0.5_nsw ir_r3_k3.5_a1.1_p1.1_s1_e6_c40_se0.5_nsw',
    'ir_r1_k3.5.7_p1.1_s2_e6_c80_se0.25_nsw ir_r2_k3.5_p1.1_s1_e6_c80_se0.25_nsw',
    'ir_r1_k3.5.7_a1.1_p1.1_s1_e6_c120_se0.5_nsw ir_r2_k3.5.7.9_a1.1_p1.1_s1_e3_c120_se0.5_nsw',
    'ir_r1_k3.5.7.9.11_s2_e6_c200_se0.5_nsw ir_r2_k3.5.7.9_p1.1_s1_e6_c200_se0.5_nsw',
  ],
};

export const mixnetMedium: BuilderConfig = {
  stem: 24,
  features: 1536,
  roundsDepth: true,
  stages: [
    'ds_r1_k3_s1_c24',
    'ir_r1_k3.5.7_a1.1_p1.1_s2_e6_c32 ir_r1_k3_a1.1_p1.1_s1_e3_c32',
    'ir_r1_k3.5.7.9_s2_e6_c40_se0.5_nsw ir_r3_k3.5_a1.1_p1.1_s1_e6_c40_se0.5_nsw',
    'ir_r1_k3.5.7_s2_e6_c80_se0.25_nsw ir_r3_k3.5.7.9_a1.1_p1.1_s1_e6_c80_se0.25_nsw',
    'ir_r1_k3_s1_e6_c120_se0.5_nsw ir_r3_k3.5.7.9_a1.1_p1.1_s1_e3_c120_se0.5_nsw',
    'ir_r1_k3.5.7.9_s2_e6_c200_se0.5_nsw ir_r3_k3.5.7.9_p1.1_s1_e6_c200_se0.5_nsw',
  ],
};
