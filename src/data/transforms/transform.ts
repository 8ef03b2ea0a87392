import type * as tf from '@tensorflow/tfjs';
import { z } from 'zod';
import type { Random } from '../../common/random';
import type { Corners } from './layout';

const probability = (fallback: number): z.ZodDefault<z.ZodNumber> => z.number().min(0).max(1).default(fallback);
const amount = (fallback: number, limit: number): z.ZodDefault<z.ZodNumber> =>
  z.number().min(0).max(limit).default(fallback);
const range = (low: number, high: number): z.ZodDefault<z.ZodTuple<[z.ZodNumber, z.ZodNumber], null>> =>
  z
    .tuple([z.number().positive(), z.number().positive()])
    .refine(([from, to]) => from <= to, 'Expected [low, high]')
    .default([low, high]);

/** A built-in transform is plain data, so it can stand in a config file. `p` is the chance that it applies. */
export const transformSchema = z.discriminatedUnion('name', [
  z.strictObject({ name: z.literal('randomResizedCrop'), scale: range(0.08, 1), ratio: range(3 / 4, 4 / 3) }),
  z.strictObject({ name: z.literal('randomCrop'), p: probability(1), scale: range(0.5, 1) }),
  z.strictObject({ name: z.literal('scaleJitter'), scale: range(0.75, 1.25) }),
  z.strictObject({ name: z.literal('horizontalFlip'), p: probability(0.5) }),
  z.strictObject({ name: z.literal('verticalFlip'), p: probability(0.5) }),
  z.strictObject({ name: z.literal('rotate90'), p: probability(1) }),
  z.strictObject({
    name: z.literal('randomAffine'),
    p: probability(1),
    degrees: amount(0, 180),
    translate: amount(0, 1),
    scale: range(1, 1),
    shear: amount(0, 60),
  }),
  z.strictObject({
    name: z.literal('colorJitter'),
    p: probability(1),
    brightness: amount(0, 10),
    contrast: amount(0, 10),
    saturation: amount(0, 10),
    hue: amount(0, 0.5),
  }),
  z.strictObject({ name: z.literal('grayscale'), p: probability(0.1) }),
  z.strictObject({
    name: z.literal('randomErasing'),
    p: probability(0.5),
    scale: range(0.02, 0.33),
    ratio: range(0.3, 3.3),
  }),
  z.strictObject({
    name: z.literal('randAugment'),
    numOps: z.int().min(0).max(8).default(2),
    magnitude: amount(9, 30),
  }),
  z.strictObject({ name: z.literal('trivialAugment') }),
]);

/** A built-in transform with every default filled in. */
export type BuiltInTransform = z.output<typeof transformSchema>;

/** One object in an image: its corners and class index. */
export interface LabelledBox {
  corners: Corners;
  label: number;
}

export interface TransformContext {
  /** Seeded for this image and epoch. Draw from it, and runs stay repeatable. */
  random: Random;
  /** In detection, the objects in the tensor's pixels. Change or replace them if you move pixels. */
  boxes: LabelledBox[];
}

/** Your own transform. It gets a `[size, size, 3]` tensor in 0 to 1 and returns one of the same shape. */
export type TransformFunction = (image: tf.Tensor3D, context: TransformContext) => tf.Tensor;

export type Transform = z.input<typeof transformSchema> | TransformFunction;

/** One transform or several. Functions come after the built-in ones, which run fused in one kernel. */
export type Transforms = Transform | readonly Transform[];

export const AUGMENTATION_PRESETS = ['none', 'default', 'strong', 'randaugment', 'trivialaugment'] as const;

export type AugmentationPreset = (typeof AUGMENTATION_PRESETS)[number];
