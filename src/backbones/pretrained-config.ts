import { TabtrainError } from '../common/errors';
import { TIMM_PREPROCESSING } from '../common/timm-defaults';
import type { HubConfig } from '../weights';
import type { PretrainedConfig } from './spec';

/** timm's `pretrained_cfg`, under its own field names. */
export type TimmConfig = HubConfig['pretrained_cfg'];

/** Fills what a config leaves open with timm's defaults. A name such as `vit_large_patch16_384` gives the size. */
export function toPretrainedConfig(
  architecture: string,
  fixedInputSize: boolean,
  config: TimmConfig,
): PretrainedConfig {
  const side = Number((fixedInputSize && /_(\d{3})$/.exec(architecture)?.[1]) || 224);
  const [channels, height, width] = config.input_size ?? [3, side, side];
  if (channels !== 3) {
    throw new TabtrainError(
      'weights-unsupported',
      `These ${architecture} weights take ${channels}-channel images, and Tabtrain gives 3.`,
    );
  }
  return {
    inputSize: [height, width],
    fixedInputSize,
    interpolation: config.interpolation ?? TIMM_PREPROCESSING.interpolation,
    cropPct: config.crop_pct ?? TIMM_PREPROCESSING.cropPct,
    cropMode: config.crop_mode ?? TIMM_PREPROCESSING.cropMode,
    mean: config.mean ?? [...TIMM_PREPROCESSING.mean],
    std: config.std ?? [...TIMM_PREPROCESSING.std],
    ...(config.tag && { tag: config.tag }),
    ...(config.license && { license: config.license }),
  };
}
