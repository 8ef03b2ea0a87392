import { z } from 'zod';
import type { DatasetTask } from '../dataset';
import { type AugmentationPreset, type BuiltInTransform, transformSchema } from './transform';

type Entry = z.input<typeof transformSchema>;

export const ORIENTATIONS = ['horizontalFlip', 'verticalFlip', 'quarterTurns'] as const;
/** An augmentation that keeps the labels of some datasets and changes those of others. */
export type Orientation = (typeof ORIENTATIONS)[number];
export type Switch = 'auto' | 'on' | 'off';

const switchSchema = z
  .preprocess<unknown, z.ZodType<Switch>, Switch | boolean>(
    (value) => (typeof value === 'boolean' ? (value ? 'on' : 'off') : value),
    z.enum(['auto', 'on', 'off']),
  )
  .optional();

/** `on` adds one to the preset and `off` takes it out. Unset is `auto`, which lets a run test it on the data. */
export const orientationSwitches = z.strictObject({
  horizontalFlip: switchSchema,
  verticalFlip: switchSchema,
  quarterTurns: switchSchema,
});

export type OrientationSwitches = z.output<typeof orientationSwitches>;

const ORIENTATION_TRANSFORMS = {
  horizontalFlip: 'horizontalFlip',
  verticalFlip: 'verticalFlip',
  quarterTurns: 'rotate90',
} as const satisfies Record<Orientation, Entry['name']>;

const FLIP: Entry = { name: 'horizontalFlip' };
// Milder than ImageNet's 0.08: a few epochs on a few hundred images cannot average out crops that miss the subject.
const CROP: Entry = { name: 'randomResizedCrop', scale: [0.35, 1] };
const JITTER: Entry = { name: 'scaleJitter', scale: [0.85, 1.15] };

const PRESETS: Record<DatasetTask, Record<AugmentationPreset, Entry[]>> = {
  classification: {
    none: [],
    default: [CROP, FLIP],
    strong: [
      { name: 'randomResizedCrop', scale: [0.16, 1] },
      FLIP,
      { name: 'randomAffine', p: 0.5, degrees: 15, translate: 0.1 },
      { name: 'colorJitter', p: 0.8, brightness: 0.4, contrast: 0.4, saturation: 0.4, hue: 0.05 },
      { name: 'randomErasing', p: 0.25 },
    ],
    randaugment: [CROP, FLIP, { name: 'randAugment' }],
    trivialaugment: [CROP, FLIP, { name: 'trivialAugment' }],
  },
  detection: {
    none: [],
    default: [JITTER, FLIP],
    strong: [
      { name: 'randomCrop', p: 0.3 },
      { name: 'scaleJitter', scale: [0.6, 1.4] },
      FLIP,
      { name: 'colorJitter', p: 0.8, brightness: 0.3, contrast: 0.3, saturation: 0.3, hue: 0.02 },
    ],
    randaugment: [JITTER, FLIP, { name: 'randAugment' }],
    trivialaugment: [JITTER, FLIP, { name: 'trivialAugment' }],
  },
};

export function presetTransforms(
  task: DatasetTask,
  preset: AugmentationPreset,
  switches: OrientationSwitches = {},
): BuiltInTransform[] {
  let entries = PRESETS[task][preset];
  for (const orientation of ORIENTATIONS) {
    const name = ORIENTATION_TRANSFORMS[orientation];
    const others = entries.filter((entry) => entry.name !== name);
    if (switches[orientation] === 'off') entries = others;
    else if (switches[orientation] === 'on' && others.length === entries.length) entries = [...entries, { name }];
  }
  return entries.map((entry) => transformSchema.parse(entry));
}
