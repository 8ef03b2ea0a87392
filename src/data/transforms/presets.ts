import type { z } from 'zod';
import type { DatasetTask } from '../dataset';
import { type AugmentationPreset, type BuiltInTransform, transformSchema } from './transform';

type Entry = z.input<typeof transformSchema>;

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

export function presetTransforms(task: DatasetTask, preset: AugmentationPreset): BuiltInTransform[] {
  return PRESETS[task][preset].map((entry) => transformSchema.parse(entry));
}
