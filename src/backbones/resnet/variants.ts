import { defineFamily } from '../family';
import { resNetArgs, type ResNetConfig } from './config';
import { buildResNet } from './resnet';

const basicStages = [0, 1, 2, 3];
const r18 = { layers: [2, 2, 2, 2], basicStages };
const r26 = { layers: [2, 2, 2, 2] };
const r34 = { layers: [3, 4, 6, 3], basicStages };
const r50 = { layers: [3, 4, 6, 3] };
const r101 = { layers: [3, 4, 23, 3] };
const r152 = { layers: [3, 8, 36, 3] };
const r200 = { layers: [3, 24, 36, 3] };
const r269 = { layers: [3, 30, 48, 8] };

const c = { stem_type: 'deep', stem_width: 32 } as const;
const d = { ...c, avg_down: true };
const s = { stem_type: 'deep' } as const;
const t = { ...d, stem_type: 'deep_tiered' } as const;
const se = { attention: 'se' } as const;
const eca = { attention: 'eca' } as const;
const aa = { antiAliasing: 'avg' } as const;
const blur = { antiAliasing: 'blur' } as const;
const rs = { ...d, ...se, seRatio: 0.25, replace_stem_pool: true };
const x32x4 = { cardinality: 32, base_width: 4 };
const x32x8 = { cardinality: 32, base_width: 8 };
const x64x4 = { cardinality: 64, base_width: 4 };

const variants: Record<string, ResNetConfig> = {
  resnet10t: { layers: [1, 1, 1, 1], basicStages, ...t },
  resnet14t: { layers: [1, 1, 1, 1], ...t },
  resnet18: r18,
  resnet18d: { ...r18, ...d },
  resnet26: r26,
  resnet26d: { ...r26, ...d },
  resnet26t: { ...r26, ...t },
  resnet34: r34,
  resnet34d: { ...r34, ...d },
  resnet50: r50,
  resnet50c: { ...r50, ...c },
  resnet50d: { ...r50, ...d },
  resnet50s: { ...r50, ...s },
  resnet50t: { ...r50, ...t },
  resnet50_gn: { ...r50, norm_layer: 'groupnorm' },
  resnet101: r101,
  resnet101c: { ...r101, ...c },
  resnet101d: { ...r101, ...d },
  resnet101s: { ...r101, ...s },
  resnet152: r152,
  resnet152c: { ...r152, ...c },
  resnet152d: { ...r152, ...d },
  resnet152s: { ...r152, ...s },
  resnet200: r200,
  resnet200d: { ...r200, ...d },
  wide_resnet50_2: { ...r50, base_width: 128 },
  wide_resnet101_2: { ...r101, base_width: 128 },

  resnext50_32x4d: { ...r50, ...x32x4 },
  resnext50d_32x4d: { ...r50, ...x32x4, ...d },
  resnext101_32x4d: { ...r101, ...x32x4 },
  resnext101_32x8d: { ...r101, ...x32x8 },
  resnext101_64x4d: { ...r101, ...x64x4 },

  ecaresnet26t: { ...r26, ...t, ...eca },
  ecaresnet50d: { ...r50, ...d, ...eca },
  ecaresnet50t: { ...r50, ...t, ...eca },
  ecaresnet101d: { ...r101, ...d, ...eca },
  ecaresnet200d: { ...r200, ...d, ...eca },
  ecaresnet269d: { ...r269, ...d, ...eca },
  ecaresnetlight: { layers: [1, 1, 11, 3], avg_down: true, ...eca },
  ecaresnext26t_32x4d: { ...r26, ...x32x4, ...t, ...eca },

  seresnet18: { ...r18, ...se },
  seresnet34: { ...r34, ...se },
  seresnet50: { ...r50, ...se },
  seresnet50t: { ...r50, ...t, ...se },
  seresnet101: { ...r101, ...se },
  seresnet152: { ...r152, ...se },
  seresnet152d: { ...r152, ...d, ...se },
  seresnext26d_32x4d: { ...r26, ...x32x4, ...d, ...se },
  seresnext26t_32x4d: { ...r26, ...x32x4, ...t, ...se },
  seresnext50_32x4d: { ...r50, ...x32x4, ...se },
  seresnext101_32x4d: { ...r101, ...x32x4, ...se },
  seresnext101_32x8d: { ...r101, ...x32x8, ...se },
  seresnext101_64x4d: { ...r101, ...x64x4, ...se },
  seresnext101d_32x8d: { ...r101, ...x32x8, ...d, ...se },
  senet154: { ...r152, ...x64x4, ...s, ...se, senet: true },

  resnetaa34d: { ...r34, ...d, ...aa },
  resnetaa50: { ...r50, ...aa },
  resnetaa50d: { ...r50, ...d, ...aa },
  resnetaa101d: { ...r101, ...d, ...aa },
  seresnetaa50d: { ...r50, ...d, ...se, ...aa },
  seresnextaa101d_32x8d: { ...r101, ...x32x8, ...d, ...se, ...aa },
  resnetblur18: { ...r18, ...blur },
  resnetblur50: { ...r50, ...blur },
  resnetblur50d: { ...r50, ...d, ...blur },

  resnetrs50: { ...r50, ...rs },
  resnetrs101: { ...r101, ...rs },
  resnetrs152: { ...r152, ...rs },
  resnetrs200: { ...r200, ...rs },

  test_resnet: { layers: [1, 1, 1, 1], basicStages: [0, 1, 3], channels: [32, 48, 48, 96], ...d, stem_width: 16 },
};

export const family = defineFamily({ schema: resNetArgs, variants, build: buildResNet });
