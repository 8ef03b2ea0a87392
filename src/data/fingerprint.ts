import { SPLIT_NAMES, type Dataset } from './dataset';
import { hashText } from './hash';
import { TARGETS } from './targets/registry';

const VERSION = 1;

/**
 * A short text that is equal for datasets that train alike: the same classes, and the same images with the same
 * labels in the same order and splits. Where the files lie, and whether they are zipped, does not matter.
 */
export function fingerprintOf({ task, multiLabel, classes, splits }: Dataset): string {
  const parts = SPLIT_NAMES.map((split) =>
    splits[split].map((sample) => hashText(JSON.stringify([sample.contentKey, ...TARGETS[task].fingerprint(sample)]))),
  );
  return `${VERSION}-${hashText(JSON.stringify([task, multiLabel, classes, parts]))}`;
}
