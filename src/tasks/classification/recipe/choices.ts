// What a classifier's run decides from its data, and the sentences that tell people.
import { counted } from '../../../common/counted';
import type { Orientation } from '../../../data/transforms/presets';
import type { Choices } from '../../stage';

/** Which flips and turns training uses. */
export type AugmentationChoice = Record<Orientation, boolean>;

/** How well a linear probe does on images that it was not fitted to. */
export interface CrossValidation {
  /** The macro F1 score when multi-label. */
  metric: 'accuracy' | 'f1';
  score: number;
  /** Wilson's 95% interval, counting near-duplicates as one image. */
  interval: [number, number];
  /** The score of the best guess that ignores the image. */
  chance: number;
  folds: number;
  images: number;
  /** The same probe's score on the validation split, and that split's size. */
  splitScore?: number;
  splitImages?: number;
  /** Whether the two scores are too far apart to both be believed. */
  disagrees: boolean;
}

export interface ClassifierChoices {
  augmentation?: AugmentationChoice;
  probePenalty?: number;
  crossValidation?: CrossValidation;
}

/** The values in a classifier's `choices`, with their types. A run makes only those that apply to it. */
export function classifierChoices(choices: Choices = {}): ClassifierChoices {
  const names = (['augmentation', 'probePenalty', 'crossValidation'] as const).filter((name) => name in choices);
  return Object.fromEntries(names.map((name) => [name, choices[name].value]));
}

const percent = (share: number): string => `${Math.round(100 * share)}%`;

export function describeCrossValidation({ metric, score, interval, chance, folds, images }: CrossValidation): string {
  const [name, guess] =
    metric === 'f1'
      ? ['F1 score', 'Giving every image every label']
      : ['accuracy', 'Always guessing the commonest class'];
  const verdict = interval[0] <= chance ? ', so the probe may have learnt nothing' : '';
  return (
    `On new images like these, expect the linear probe's ${name} to be about ${percent(score)} ` +
    `(95% interval ${percent(interval[0])} to ${percent(interval[1])}), ` +
    `from ${folds}-fold cross-validation on ${counted(images, 'training image')}. ` +
    `${guess} scores ${percent(chance)}${verdict}.`
  );
}

/** For an estimate that `disagrees`. */
export function describeDisagreement({ score, images, splitScore = 0, splitImages = 0 }: CrossValidation): string {
  const cause =
    splitScore > score
      ? 'too few, easier than the rest, or too like training images'
      : 'too few, harder than the rest, or of another kind';
  return (
    `The linear probe scores ${percent(splitScore)} on ${counted(splitImages, 'validation image')}, ` +
    `but ${percent(score)} in cross-validation on ${counted(images, 'training image')}. ` +
    `The validation images may be ${cause}. Do not count on more than the lower figure until you have tested on new images.`
  );
}
