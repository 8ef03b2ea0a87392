// Which timm architecture computes each torchvision model, and what the two libraries do differently.
import { cropShare } from '../../common/crop-share';
import { TIMM_PREPROCESSING } from '../../common/timm-defaults';
import type { TimmConfig } from '../pretrained-config';
import type { ModelArgs } from '../spec';

interface TorchvisionModel {
  architecture: string;
  /** The crop and the resized shorter side of its first ImageNet weights. Default 224 and 256. */
  sizes?: [crop: number, resize: number];
  bicubic?: true;
  args?: ModelArgs;
}

const wideEpsilon = { bn_eps: 1e-3 };
const same = (...names: string[]): Record<string, TorchvisionModel> =>
  Object.fromEntries(names.map((architecture) => [architecture, { architecture }]));

const MODELS: Record<string, TorchvisionModel> = {
  ...same('resnet18', 'resnet34', 'resnet50', 'resnet101', 'resnet152', 'wide_resnet50_2', 'wide_resnet101_2'),
  ...same('resnext50_32x4d', 'resnext101_32x8d', 'resnext101_64x4d'),
  mobilenet_v2: { architecture: 'mobilenetv2_100' },
  mobilenet_v3_small: { architecture: 'mobilenetv3_small_100', args: { ...wideEpsilon, bn_momentum: 0.01 } },
  mobilenet_v3_large: { architecture: 'mobilenetv3_large_100', args: { ...wideEpsilon, bn_momentum: 0.01 } },
  efficientnet_b0: { architecture: 'efficientnet_b0', bicubic: true },
  efficientnet_b1: { architecture: 'efficientnet_b1', sizes: [240, 256], bicubic: true },
  efficientnet_b2: { architecture: 'efficientnet_b2', sizes: [288, 288], bicubic: true },
  efficientnet_b3: { architecture: 'efficientnet_b3', sizes: [300, 320], bicubic: true },
  efficientnet_b4: { architecture: 'efficientnet_b4', sizes: [380, 384], bicubic: true },
  efficientnet_b5: { architecture: 'efficientnet_b5', sizes: [456, 456], bicubic: true, args: wideEpsilon },
  efficientnet_b6: { architecture: 'efficientnet_b6', sizes: [528, 528], bicubic: true, args: wideEpsilon },
  efficientnet_b7: { architecture: 'efficientnet_b7', sizes: [600, 600], bicubic: true, args: wideEpsilon },
  efficientnet_v2_s: { architecture: 'efficientnetv2_s', sizes: [384, 384], args: wideEpsilon },
  efficientnet_v2_m: { architecture: 'efficientnetv2_m', sizes: [480, 480], args: wideEpsilon },
  efficientnet_v2_l: { architecture: 'efficientnetv2_l', sizes: [480, 480], bicubic: true, args: wideEpsilon },
  convnext_tiny: { architecture: 'convnext_tiny', sizes: [224, 236] },
  convnext_small: { architecture: 'convnext_small', sizes: [224, 230] },
  convnext_base: { architecture: 'convnext_base', sizes: [224, 232] },
  convnext_large: { architecture: 'convnext_large', sizes: [224, 232] },
  regnet_x_400mf: { architecture: 'regnetx_004_tv' },
  regnet_x_800mf: { architecture: 'regnetx_008' },
  regnet_x_1_6gf: { architecture: 'regnetx_016' },
  regnet_x_3_2gf: { architecture: 'regnetx_032' },
  regnet_x_8gf: { architecture: 'regnetx_080' },
  regnet_x_16gf: { architecture: 'regnetx_160' },
  regnet_x_32gf: { architecture: 'regnetx_320' },
  regnet_y_400mf: { architecture: 'regnety_004' },
  regnet_y_800mf: { architecture: 'regnety_008_tv' },
  regnet_y_1_6gf: { architecture: 'regnety_016' },
  regnet_y_3_2gf: { architecture: 'regnety_032' },
  regnet_y_8gf: { architecture: 'regnety_080_tv' },
  regnet_y_16gf: { architecture: 'regnety_160' },
  regnet_y_32gf: { architecture: 'regnety_320' },
  vit_b_16: { architecture: 'vit_base_patch16_224' },
  vit_b_32: { architecture: 'vit_base_patch32_224' },
  vit_l_16: { architecture: 'vit_large_patch16_224', sizes: [224, 242] },
  swin_t: { architecture: 'swin_tiny_patch4_window7_224', sizes: [224, 232], bicubic: true },
  swin_s: { architecture: 'swin_small_patch4_window7_224', sizes: [224, 246], bicubic: true },
  swin_b: { architecture: 'swin_base_patch4_window7_224', sizes: [224, 238], bicubic: true },
};

export const TORCHVISION_ARCHITECTURES = Object.values(MODELS).map(({ architecture }) => architecture);

/** timm's name for a torchvision one, such as `mobilenet_v2`. Any other name stays. */
export function timmNameOf(name: string): string {
  return Object.hasOwn(MODELS, name) ? MODELS[name].architecture : name;
}

/** The arguments with which an architecture computes as torchvision's does, and torchvision's preprocessing. */
export function asTorchvisionBuilds(name: string): { args: ModelArgs; config: TimmConfig } {
  const isPort = name.startsWith('tf_');
  const model = Object.values(MODELS).find(({ architecture }) => architecture === name.replace(/^tf_/, ''));
  const [crop, resize] = model?.sizes ?? [224, 256];
  const halves = model === MODELS.efficientnet_v2_l && [0.5, 0.5, 0.5];
  return {
    // torchvision pads symmetrically, even where its weights came from TensorFlow.
    args: { ...(isPort && { pad_type: '', bn_eps: 1e-5 }), ...model?.args },
    config: {
      input_size: [3, crop, crop],
      interpolation: model?.bicubic ? 'bicubic' : 'bilinear',
      crop_pct: cropShare(crop, resize),
      crop_mode: 'center',
      mean: halves || [...TIMM_PREPROCESSING.mean],
      std: halves || [...TIMM_PREPROCESSING.std],
    },
  };
}
