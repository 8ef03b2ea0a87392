import { z } from 'zod';
import { datasetOptionsSchema } from '../dataset-options';
import { preprocessingSchema } from '../transforms/preprocessing';
import { DEFAULT_VAL_SPLIT } from '../split';
import { orientationSwitches } from '../transforms/presets';
import { AUGMENTATION_PRESETS, type AugmentationPreset, transformSchema } from '../transforms/transform';

/** Reads `RandAugment`, `rand_augment` and `trivialaugmentwide` as the presets they mean. */
const presetSchema = z.preprocess<unknown, z.ZodType<AugmentationPreset>, AugmentationPreset | (string & {})>(
  (name) => (typeof name === 'string' ? name.toLowerCase().replace(/[-_ ]|wide$/g, '') : name),
  z.enum(AUGMENTATION_PRESETS),
);

/** The transforms that move no pixels. */
const IN_PLACE = ['colorJitter', 'grayscale', 'randomErasing'];

/** The options that every data module has. Extend it for a module of your own. */
export const dataSchema = z.strictObject({
  ...datasetOptionsSchema.shape,
  imageSize: preprocessingSchema.shape.imageSize.optional(),
  batchSize: z.int().min(1).optional(),
  /** Threads that decode. 0 decodes in the calling thread. */
  numWorkers: z.int().min(0).optional(),
  /** The most memory that resized images may hold between epochs. */
  cacheMegabytes: z.number().min(0).default(512),
  /** The most storage for those that do not fit. Default: half of what the browser has free. */
  diskCacheMegabytes: z.number().min(0).optional(),
  valSplit: z.number().min(0).lt(1).default(DEFAULT_VAL_SPLIT),
  /** Seeds the automatic validation split, which so stays the same when a run's seed changes. */
  splitSeed: z.int().default(0),
  augmentationPreset: presetSchema.default('default'),
  /** Replaces the preset. */
  trainTransforms: z.array(transformSchema).optional(),
  evalTransforms: z.array(transformSchema).optional(),
  /** Draws images with replacement, so that every class is seen about equally often. */
  balancedSampling: z.boolean().default(false),
  mean: preprocessingSchema.shape.mean.optional(),
  std: preprocessingSchema.shape.std.optional(),
});

/** The options of `ImageDataModule` that a config file can hold. */
export const imageDataSchema = dataSchema.extend({
  ...orientationSwitches.shape,
  /** These two override the backbone's. */
  cropPct: preprocessingSchema.shape.cropPct.optional(),
  cropMode: preprocessingSchema.shape.cropMode.exclude(['letterbox']).optional(),
  mixupAlpha: z.number().min(0).default(0),
  cutmixAlpha: z.number().min(0).default(0),
});

/** The options of `DetectionDataModule` that a config file can hold. */
export const detectionDataSchema = dataSchema.extend({
  evalTransforms: z
    .array(
      transformSchema.refine(
        ({ name }) => IN_PLACE.includes(name),
        `Boxes are mapped back to the original image, so expected one of ${IN_PLACE.join(', ')}`,
      ),
    )
    .optional(),
  /** Trains each batch at one of a few sizes: `true` for three around `imageSize`, or a list. */
  multiScale: z.union([z.boolean(), z.array(preprocessingSchema.shape.imageSize).min(1).max(8)]).default(false),
});

export type DataConfig = z.output<typeof dataSchema>;
export type ImageDataConfig = z.output<typeof imageDataSchema>;
export type DetectionDataConfig = z.output<typeof detectionDataSchema>;
