import { counted } from '../../common/counted';
import { distinct } from '../collections';
import { countClasses, type Dataset, type Problem } from '../dataset';
import { listOf } from '../list-of';
import { DEFAULT_VAL_SPLIT } from '../split';
import { groupSamples } from '../split/groups';
import { NO_CLASS } from '../split/strata';
import { TARGETS } from '../targets/registry';

/** With fewer images, or fewer examples of the typical class, chance moves a score by more than most changes do. */
const ENOUGH = { images: 50, ofClass: 5 };
/** The normal quantile of a 95% interval. */
const Z = 1.96;

/** Why a validation score may not be trusted. Without a validation split, it speaks of the default automatic one. */
export function validationFindings(dataset: Dataset): Problem[] {
  return dataset.splits.train.length === 0 ? [] : [...smallValidation(dataset), ...singleRecordings(dataset)];
}

function smallValidation({ task, classes, splits: { train, val } }: Dataset): Problem[] {
  const isGiven = val.length > 0;
  const sizes = countClasses(isGiven ? val : train, classes.length)
    .map((count) => (isGiven || count < 2 ? count : Math.max(1, Math.round(count * DEFAULT_VAL_SPLIT))))
    .sort((a, b) => a - b);
  const typical = sizes[sizes.length >> 1] ?? 0;
  const images = isGiven ? val.length : Math.max(1, Math.round(train.length * DEFAULT_VAL_SPLIT));
  if (images >= ENOUGH.images && typical >= ENOUGH.ofClass) return [];
  // Half of the Wilson interval where it is widest.
  const points = Math.round((100 * Z) / (2 * Math.sqrt(images + Z ** 2)));
  const size = isGiven
    ? `The validation split has ${counted(images, 'image')}`
    : `Holding out a tenth for validation, as is the default, gives about ${counted(images, 'image')}`;
  const message =
    `${size}, with ${counted(typical, ...TARGETS[task].noun)} of a typical class. By chance alone, a score on so few ` +
    `can be off by ${points} points, and one class's by far more. Add images, or test the model on new ones.`;
  return [{ kind: 'small-validation', file: '', message }];
}

function singleRecordings({ classes, splits: { train, val } }: Dataset): Problem[] {
  if (val.length > 0) return [];
  const labels = distinct(groupSamples(train).flatMap(({ cutFrom }) => (cutFrom?.isRecording ? cutFrom.label : [])));
  const names = labels.filter((label) => label !== NO_CLASS).map((label) => classes[label]);
  if (names.length === 0) return [];
  const subject = names.length === 1 ? `The class ${names[0]} is` : `The classes ${listOf(names)} are each`;
  const message =
    `${subject} nearly all one recording, so validation has to use a stretch of it, which flatters the score. ` +
    'Record again in another place or light.';
  return [{ kind: 'single-recording', file: '', message }];
}
