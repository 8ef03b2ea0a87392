import { z } from 'zod';
import { parseOptions } from '../../common/parse-options';
import { TIMM_PREPROCESSING } from '../../common/timm-defaults';

const channels = z.tuple([z.number(), z.number(), z.number()]);

/**
 * How an image becomes a model's input in validation, `predict` and every export: turn it upright, flatten it on
 * white, resize and crop it as `layOut` says with Pillow's filter, then take `(byte / 255 - mean) / std`.
 */
export const preprocessingSchema = z.strictObject({
  /** The side of the square input, in pixels. */
  imageSize: z.int().min(1).max(4096),
  interpolation: z.enum(['bilinear', 'bicubic', 'lanczos', 'nearest']),
  /** The share of the resized image that the centre crop keeps. Letterboxing ignores it. */
  cropPct: z.number().min(0.1).max(2),
  /** timm's three modes, and `letterbox`: the whole image at the top left, the rest zero after normalising. */
  cropMode: z.enum(['center', 'squash', 'border', 'letterbox']),
  mean: channels,
  std: channels.refine((std) => std.every((value) => value > 0), 'Expected positive numbers'),
});

export type Preprocessing = z.infer<typeof preprocessingSchema>;

/** The fields of timm's `pretrained_cfg` that concern preprocessing. */
export interface PretrainedPreprocessing {
  interpolation?: string;
  cropPct?: number;
  cropMode?: string;
  mean?: readonly number[];
  std?: readonly number[];
}

/** The preprocessing that a backbone expects, with timm's defaults for whatever it leaves open. */
export function createPreprocessing(imageSize: number, config: PretrainedPreprocessing = {}): Preprocessing {
  const perChannel = (values: readonly number[]): readonly number[] =>
    values.length === 1 ? [values[0], values[0], values[0]] : values;
  const fields = {
    imageSize,
    interpolation: config.interpolation ?? TIMM_PREPROCESSING.interpolation,
    cropPct: config.cropPct ?? TIMM_PREPROCESSING.cropPct,
    cropMode: config.cropMode ?? TIMM_PREPROCESSING.cropMode,
    mean: perChannel(config.mean ?? TIMM_PREPROCESSING.mean),
    std: perChannel(config.std ?? TIMM_PREPROCESSING.std),
  };
  return parseOptions(preprocessingSchema, fields, 'the preprocessing');
}
