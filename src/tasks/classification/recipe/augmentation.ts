// Which flips and turns a run uses: those switched on, and those left at `auto` that the linear probe finds harmless.
import type { DataModule } from '../../../data/modules/data-module';
import {
  type Orientation,
  ORIENTATIONS,
  type OrientationSwitches,
  presetTransforms,
} from '../../../data/transforms/presets';
import type { BuiltInTransform } from '../../../data/transforms/transform';
import type { Choice } from '../../stage';
import type { AugmentationChoice } from './choices';

/** What the linear probe, fitted to upright images, makes of flipped or turned ones. */
export type Verdict = 'harmless' | 'harmful' | 'unknown';

const NAMES: Record<Orientation, string> = {
  horizontalFlip: 'mirroring',
  verticalFlip: 'vertical flips',
  quarterTurns: 'quarter turns',
};

/** The least share of an image that a crop keeps after the linear probe, whose head was fitted to whole images. */
const CROP_AFTER_PROBE = 0.7;

const switchesOf = (data: DataModule): OrientationSwitches => data.config as OrientationSwitches;

/** The switches that a user has set to `on` or `off`. */
export function setSwitches(data: DataModule): Orientation[] {
  return ORIENTATIONS.filter((orientation) => (switchesOf(data)[orientation] ?? 'auto') !== 'auto');
}

/** Whether the user left the augmentation to the run. */
export function choosesAugmentation(data: DataModule): boolean {
  return !data.hasOwnTransforms && data.config.augmentationPreset === 'default';
}

export function orientationsToTest(data: DataModule): Orientation[] {
  const set = setSwitches(data);
  return choosesAugmentation(data) ? ORIENTATIONS.filter((orientation) => !set.includes(orientation)) : [];
}

const listed = (orientations: readonly Orientation[]): string =>
  new Intl.ListFormat('en-GB').format(orientations.map((orientation) => NAMES[orientation]));

/** Switches that are set decide for themselves. `verdicts` has one for each of the others. */
export function chooseAugmentation(
  switches: OrientationSwitches,
  verdicts: Partial<Record<Orientation, Verdict>>,
): Choice & { value: AugmentationChoice } {
  const passes = (orientation: Orientation): boolean =>
    switches[orientation] === 'on' || verdicts[orientation] === 'harmless';
  const value = Object.fromEntries(ORIENTATIONS.map((name) => [name, passes(name)])) as AugmentationChoice;
  // Half a turn after one flip makes the other flip, so turns cannot go with only one of them.
  const clashes = value.quarterTurns && value.horizontalFlip !== value.verticalFlip;
  const flip = value.horizontalFlip ? 'horizontalFlip' : 'verticalFlip';
  const yielding = clashes ? (['quarterTurns', flip] as const).find((name) => switches[name] !== 'on') : undefined;
  if (yielding) value[yielding] = false;

  const reasons: [string, (orientation: Orientation) => boolean][] = [
    ['switched off', (name) => switches[name] === 'off'],
    ['the linear probe does worse on such images', (name) => verdicts[name] === 'harmful'],
    ['the linear probe could not tell whether the labels stay the same', (name) => verdicts[name] === 'unknown'],
    ['with the rest, that would add a flip that is left out', (name) => name === yielding],
  ];
  const used = ORIENTATIONS.filter((name) => value[name]);
  const omissions = reasons
    .map(([reason, applies]) => ({ reason, names: ORIENTATIONS.filter(applies) }))
    .filter(({ names }) => names.length > 0)
    .map(({ reason, names }) => ` It leaves out ${listed(names)}: ${reason}.`);
  return { value, summary: `Training uses ${listed(used) || 'no flips or turns'}.${omissions.join('')}` };
}

/** The default preset with the flips and turns that a run chose. */
export function chosenTransforms(choice: AugmentationChoice, afterProbe: boolean): BuiltInTransform[] {
  const switches = Object.fromEntries(ORIENTATIONS.map((name) => [name, choice[name] ? 'on' : 'off']));
  return presetTransforms('classification', 'default', switches).map((transform) =>
    afterProbe && transform.name === 'randomResizedCrop' ? { ...transform, scale: [CROP_AFTER_PROBE, 1] } : transform,
  );
}
