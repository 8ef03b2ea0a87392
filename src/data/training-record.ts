import { z } from 'zod';
import { distinct } from './collections';
import { countClasses, mapSplits, type Dataset, type Sample } from './dataset';
import { hashText } from './hash';
import { HASH_BYTES } from './images/appearance';
import { HashIndex } from './images/hash-index';

const VERSION = 1;
const KEY_LENGTH = 16;
/** An image is the hexadecimal digits of its content key's hash, and then its perceptual hash, or zeros, in base64. */
const ENTRY_LENGTH = KEY_LENGTH + 4 * Math.ceil(HASH_BYTES / 3);
const NO_HASH = new Uint8Array(HASH_BYTES);

const entries = z
  .string()
  .refine((text) => text.length % ENTRY_LENGTH === 0 && !/[^\w+/=]/.test(text), 'Expected a list of image hashes');
const counts = z.object({ images: z.int().min(0), classCounts: z.array(z.int().min(0)) });

export const trainingRecordSchema = z.object({
  version: z.literal(VERSION),
  classes: z.array(z.string()),
  /** `classCounts` goes by `classes`, and counts images or boxes. */
  splits: z.object({ train: counts, val: counts, test: counts }),
  hashes: z.object({ train: entries, val: entries }),
  /** Of the runs that the model went through before. */
  earlierHashes: z.object({ train: entries, val: entries }).optional(),
});

/** What a run trained and validated on, as plain JSON of 44 bytes an image. It holds no pixels and no file names. */
export type TrainingRecord = z.infer<typeof trainingRecordSchema>;

/** The splits that shape a model: one gives its weights, and the other chooses its best epoch. */
export type SeenSplit = 'train' | 'val';
const SEEN_SPLITS: readonly SeenSplit[] = ['train', 'val'];

/** An image that a model has seen. `split` is `train` if it was in both. */
export interface Overlap {
  sample: Sample;
  split: SeenSplit;
  match: 'exact' | 'near-duplicate';
}

const keyOf = ({ contentKey }: Sample): string => hashText(contentKey);
const keyIn = (entry: string): string => entry.slice(0, KEY_LENGTH);
const entryOf = (sample: Sample): string =>
  keyOf(sample) + btoa(String.fromCharCode(...(sample.appearance?.hash ?? NO_HASH)));
const hashIn = (entry: string): Uint8Array => Uint8Array.from(atob(entry.slice(KEY_LENGTH)), (c) => c.charCodeAt(0));

function entriesIn(text: string): string[] {
  return Array.from({ length: text.length / ENTRY_LENGTH }, (_, at) =>
    text.slice(at * ENTRY_LENGTH, (at + 1) * ENTRY_LENGTH),
  );
}

function everSeen({ hashes, earlierHashes }: TrainingRecord, split: SeenSplit): string[] {
  return entriesIn(hashes[split] + (earlierHashes?.[split] ?? ''));
}

/** Records a dataset whose splits are settled. `earlier` is the record of a model that is being trained further. */
export function recordTraining({ classes, splits }: Dataset, earlier?: TrainingRecord): TrainingRecord {
  const [train, val] = SEEN_SPLITS.map((split) => distinct(splits[split].map(entryOf)));
  const onlyEarlier = (split: SeenSplit, now: string[]): string => {
    const known = new Set(now.map(keyIn));
    return distinct(everSeen(earlier!, split).filter((entry) => !known.has(keyIn(entry)))).join('');
  };
  return {
    version: VERSION,
    classes: [...classes],
    splits: mapSplits((split) => ({
      images: splits[split].length,
      classCounts: countClasses(splits[split], classes.length),
    })),
    hashes: { train: train.join(''), val: val.join('') },
    ...(earlier && { earlierHashes: { train: onlyEarlier('train', train), val: onlyEarlier('val', val) } }),
  };
}

/** The samples that a model was trained or validated on, or whose near-duplicates it was, in the order given. */
export function findOverlap(record: TrainingRecord, samples: readonly Sample[]): Overlap[] {
  const finders = SEEN_SPLITS.map((split) => {
    const seen = everSeen(record, split);
    const keys = new Set(seen.map(keyIn));
    let index: HashIndex | undefined;
    return (sample: Sample): Overlap | undefined => {
      if (keys.has(keyOf(sample))) return { sample, split, match: 'exact' };
      if (!sample.appearance) return undefined;
      index ??= new HashIndex(seen.map(hashIn));
      return index.matchesOf(sample.appearance).length > 0 ? { sample, split, match: 'near-duplicate' } : undefined;
    };
  });
  return samples.flatMap((sample) => {
    const [trained, validated] = finders.map((find) => find(sample));
    // The split keeps near-duplicates together, so it has already judged a validation image that is the very same.
    return (trained?.match !== 'exact' && validated?.match === 'exact' ? validated : (trained ?? validated)) ?? [];
  });
}

/** The side that each of these samples had in the recorded run, or that its original had. New ones are left out. */
export function recordedSides(record: TrainingRecord, samples: readonly Sample[]): Map<Sample, SeenSplit> {
  const sideOfKey = new Map(
    SEEN_SPLITS.flatMap((split) => entriesIn(record.hashes[split]).map((entry) => [keyIn(entry), split] as const)),
  );
  const sides = new Map<Sample, SeenSplit>();
  const others: Sample[] = [];
  for (const sample of samples) {
    const side = sideOfKey.get(keyOf(sample));
    if (side) sides.set(sample, side);
    else others.push(sample);
  }
  if (others.length > 0) for (const { sample, split } of findOverlap(record, others)) sides.set(sample, split);
  return sides;
}
