// RandAugment (Cubuk et al., 2020) and TrivialAugment (Müller and Hutter, 2021), with torchvision's ranges.
import type { Random } from '../../common/random';
import { rotation, shearing, translation } from './affine';
import {
  adjustBrightness,
  adjustContrast,
  adjustSaturation,
  autoContrast,
  equalize,
  posterize,
  solarize,
} from './color';
import type { Plan } from './plan';

export const MAX_MAGNITUDE = 30;

/** What each kind of operation does at the largest magnitude. `translate` is a share of the input's side. */
interface Ranges {
  shear: number;
  translate: number;
  degrees: number;
  enhance: number;
  droppedBits: number;
}

export const RAND_AUGMENT: Ranges = { shear: 0.3, translate: 150 / 331, degrees: 30, enhance: 0.9, droppedBits: 4 };
export const TRIVIAL_AUGMENT: Ranges = {
  shear: 0.99,
  translate: 32 / 224,
  degrees: 135,
  enhance: 0.99,
  droppedBits: 6,
};

/** `level` runs from -1 to 1. */
type Operation = (plan: Plan, level: number, ranges: Ranges) => void;

const KEEP_BOXES_TIGHT: Operation[] = [
  () => {},
  (plan, level, { translate }) => plan.move(translation(level * translate * plan.size, 0)),
  (plan, level, { translate }) => plan.move(translation(0, level * translate * plan.size)),
  (plan, level, { enhance }) => adjustBrightness(plan, 1 + level * enhance),
  (plan, level, { enhance }) => adjustSaturation(plan, 1 + level * enhance),
  (plan, level, { enhance }) => adjustContrast(plan, 1 + level * enhance),
  (plan, level, { enhance }) => void (plan.sharpness *= 1 + level * enhance),
  (plan, level, { droppedBits }) => posterize(plan, 8 - Math.round(Math.abs(level) * droppedBits)),
  (plan, level) => solarize(plan, 255 * (1 - Math.abs(level))),
  autoContrast,
  equalize,
];

const ALL: Operation[] = [
  ...KEEP_BOXES_TIGHT,
  (plan, level, { shear }) => plan.moveInPlace(shearing(level * shear, 0)),
  (plan, level, { shear }) => plan.moveInPlace(shearing(0, level * shear)),
  (plan, level, { degrees }) => plan.moveInPlace(rotation(level * degrees)),
];

/** Applies one random operation. With boxes, it is never a shear or a rotation, after which a box fits loosely. */
export function applyRandomOperation(
  plan: Plan,
  random: Random,
  options: { magnitude: number; ranges: Ranges; hasBoxes: boolean },
): void {
  const operations = options.hasBoxes ? KEEP_BOXES_TIGHT : ALL;
  const level = (options.magnitude / MAX_MAGNITUDE) * (random.chance(0.5) ? 1 : -1);
  operations[random.integer(operations.length)](plan, level, options.ranges);
}
