import { defineFamily } from '../family';
import { builderArgs, type BuilderConfig, buildFromNotation, TENSORFLOW } from './builder';
import * as designs from './efficientnet-designs';

const { edge, efficientnet, lite, mixnetMedium, mobilenetV1, mobilenetV2, tinynet, v2Base, v2SmallRw, v2Test } =
  designs;

/** The width and depth of B0 to B8. Other designs borrow them. */
const b = [
  [1, 1],
  [1, 1.1],
  [1.1, 1.2],
  [1.2, 1.4],
  [1.4, 1.8],
  [1.6, 2.2],
  [1.8, 2.6],
  [2, 3.1],
  [2.2, 3.6],
].map(([width, depth]) => ({ width, depth }));

function series(prefix: string, design: BuilderConfig, length: number): Record<string, BuilderConfig> {
  return Object.fromEntries(b.slice(0, length).map((scale, index) => [prefix + index, { ...design, ...scale }]));
}

/** These also exist as `tf_` ports. */
const ported: Record<string, BuilderConfig> = {
  ...series('efficientnet_b', efficientnet, 9),
  ...series('efficientnet_lite', lite, 5),
  efficientnet_es: edge,
  efficientnet_em: { ...edge, ...b[1] },
  efficientnet_el: { ...edge, ...b[3] },
  efficientnetv2_s: designs.v2Small,
  efficientnetv2_m: designs.v2Medium,
  efficientnetv2_l: designs.v2Large,
  mixnet_s: designs.mixnetSmall,
  mixnet_m: mixnetMedium,
  mixnet_l: { ...mixnetMedium, width: 1.3 },
};

const variants: Record<string, BuilderConfig> = {
  ...ported,
  ...Object.fromEntries(Object.entries(ported).map(([name, config]) => [`tf_${name}`, { ...config, ...TENSORFLOW }])),
  ...series('tf_efficientnetv2_b', { ...v2Base, ...TENSORFLOW }, 4),
  efficientnet_es_pruned: edge,
  efficientnet_el_pruned: ported.efficientnet_el,
  efficientnet_x_b3: { ...designs.efficientnetX(6), ...b[3] },
  efficientnet_x_b5: { ...designs.efficientnetX(6), ...b[5] },
  efficientnet_h_b5: { ...designs.efficientnetX(4), width: 1.92, depth: 2.2 },
  efficientnetv2_rw_t: { ...designs.v2Small, width: 0.8, depth: 0.9 },
  efficientnetv2_rw_s: v2SmallRw,
  efficientnetv2_rw_m: { ...v2SmallRw, width: 1.2, depth: [1.2, 1.2, 1.2, 1.2, 1.6, 1.6] },
  mixnet_xl: { ...mixnetMedium, width: 1.6, depth: 1.2 },

  mobilenetv1_100: mobilenetV1,
  mobilenetv1_100h: { ...mobilenetV1, features: 1024 },
  mobilenetv1_125: { ...mobilenetV1, width: 1.25 },
  mobilenetv2_035: { ...mobilenetV2, width: 0.35 },
  mobilenetv2_050: { ...mobilenetV2, width: 0.5 },
  mobilenetv2_075: { ...mobilenetV2, width: 0.75 },
  mobilenetv2_100: mobilenetV2,
  mobilenetv2_110d: { ...mobilenetV2, ...b[2], fixedStem: true, fixedEnds: true },
  mobilenetv2_120d: { ...mobilenetV2, ...b[3], fixedStem: true, fixedEnds: true },
  mobilenetv2_140: { ...mobilenetV2, width: 1.4, scalesFeatures: true },
  mobilenet_edgetpu_v2_m: designs.edgeTpuV2Medium,

  mnasnet_050: { ...designs.mnasnet, width: 0.5 },
  mnasnet_075: { ...designs.mnasnet, width: 0.75 },
  mnasnet_100: designs.mnasnet,
  mnasnet_140: { ...designs.mnasnet, width: 1.4 },
  mnasnet_small: designs.mnasnetSmall,
  semnasnet_050: { ...designs.semnasnet, width: 0.5 },
  semnasnet_075: { ...designs.semnasnet, width: 0.75 },
  semnasnet_100: designs.semnasnet,
  semnasnet_140: { ...designs.semnasnet, width: 1.4 },
  spnasnet_100: designs.spnasnet,
  fbnetc_100: designs.fbnetC,

  tinynet_a: { ...tinynet, depth: 1.2 },
  tinynet_b: { ...tinynet, width: 0.75, depth: 1.1 },
  tinynet_c: { ...tinynet, width: 0.54, depth: 0.85 },
  tinynet_d: { ...tinynet, width: 0.54, depth: 0.695 },
  tinynet_e: { ...tinynet, width: 0.51, depth: 0.6 },

  test_efficientnet: v2Test,
  test_efficientnet_gn: { ...v2Test, norm: 'group' },
  test_efficientnet_ln: { ...v2Test, norm: 'layer' },
};

export const family = defineFamily({
  schema: builderArgs,
  variants,
  build: buildFromNotation,
  pretrainedArgs: { fbnetc_100: { bn_eps: 1e-3 } },
});
