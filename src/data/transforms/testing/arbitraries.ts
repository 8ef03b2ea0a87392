import fc from 'fast-check';
import { transformSchema } from '../transform';

export const GEOMETRIC = [
  { name: 'randomResizedCrop' },
  { name: 'randomCrop' },
  { name: 'scaleJitter', scale: [0.5, 1.5] },
  { name: 'horizontalFlip', p: 1 },
  { name: 'verticalFlip', p: 1 },
  { name: 'rotate90' },
  { name: 'randomAffine', degrees: 40, translate: 0.2, scale: [0.8, 1.2], shear: 10 },
];

export const EVERY_TRANSFORM = [
  ...GEOMETRIC,
  { name: 'colorJitter', brightness: 0.5, contrast: 0.5, saturation: 0.5, hue: 0.2 },
  { name: 'grayscale', p: 1 },
  { name: 'randomErasing', p: 1 },
  { name: 'randAugment', numOps: 3, magnitude: 15 },
  { name: 'trivialAugment' },
];

export const listOf = (entries) =>
  fc.array(fc.constantFrom(...entries.map((entry) => transformSchema.parse(entry))), { maxLength: 4 });
