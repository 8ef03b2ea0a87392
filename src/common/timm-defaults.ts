/** The preprocessing that timm assumes where a `pretrained_cfg` says nothing. */
export const TIMM_PREPROCESSING = {
  interpolation: 'bicubic',
  cropPct: 0.875,
  cropMode: 'center',
  mean: [0.485, 0.456, 0.406],
  std: [0.229, 0.224, 0.225],
} as const;
