import { z } from 'zod';
import { taskSchema } from '../../task-schema';

const share = z.number().min(0).max(1);
const lossWeight = z.number().nonnegative();

/** JSON has no infinity, so an open range ends in null. */
const rangeEnd = z.union([z.number(), z.null(), z.custom<number>((end) => end === Infinity).transform(() => null)]);

const strides = z
  .array(z.int())
  .min(1)
  .refine(
    (values) =>
      [4, 8, 16, 32].includes(values[0]) && values.every((stride, level) => stride === values[0] * 2 ** level),
    'Expected strides that start at 4, 8, 16 or 32 and double from level to level',
  );

/** The options of `ObjectDetector` that a config file can hold. */
export const objectDetectorSchema = taskSchema
  .extend({
    detectionArch: z.literal('fcos').optional(),
    clsLossFn: z.literal('focal').optional(),
    regLossFn: z.literal('giou').optional(),
    fpnChannels: z.int().min(2).default(256),
    headNumConvs: z.int().min(0).max(16).default(4),
    strides: strides.default([8, 16, 32, 64, 128]),
    /** The box sizes that each level learns. By default they are split at 64, 128, 256 and 512, less for small images. */
    regressRanges: z
      .array(z.tuple([z.number(), rangeEnd]).refine(([low, high]) => low < (high ?? Infinity), 'Expected [low, high]'))
      .optional(),
    /** In strides. */
    centerSamplingRadius: z.number().positive().default(1.5),
    /** -1 weighs objects and background alike. */
    focalAlpha: z.union([share, z.literal(-1)]).default(0.25),
    focalGamma: z.number().nonnegative().default(2),
    clsLossWeight: lossWeight.default(1),
    regLossWeight: lossWeight.default(2),
    centernessLossWeight: lossWeight.default(1),
    /** How much more the boxes of rare classes weigh: 0 not at all, 1 by the inverse of their frequency. */
    classBalance: share.default(0.75),
    /** Keeps the backbone's batch-norm statistics. By default it does with pretrained weights and batches under 4. */
    freezeBatchNorm: z.boolean().optional(),
    scoreThresh: share.default(0.05),
    nmsThresh: share.default(0.5),
    maxDetectionsPerImage: z.int().positive().default(100),
  })
  .refine(({ regressRanges, strides }) => !regressRanges || regressRanges.length === strides.length, {
    path: ['regressRanges'],
    message: 'Expected one range for each stride',
  });

export type ObjectDetectorConfig = z.output<typeof objectDetectorSchema>;
