import { TabtrainError } from '../common/errors';
import { Random } from '../common/random';
import { append } from './collections';
import { classesOf, type Dataset, type Sample } from './dataset';
import { compareText } from './sources/paths';

export interface SplitOptions {
  /** The share of the training images to hold out. Default 0.1; 0 holds out none. */
  valSplit?: number;
  seed?: number;
}

/** Images that must stay on one side, with the number of them that show each class. */
interface Group {
  samples: Sample[];
  counts: Map<number, number>;
}

/** Stands for the class of images that show none, so that they are shared out too. */
const NO_CLASS = -1;

/**
 * Holds out a seeded, stratified validation split, unless the dataset has one. Copies of an image stay together,
 * every class keeps a training image, and the result does not depend on the order or the folder of the files.
 */
export function withValidationSplit(dataset: Dataset, { valSplit = 0.1, seed = 0 }: SplitOptions = {}): Dataset {
  if (!(valSplit >= 0 && valSplit < 1)) {
    throw new TabtrainError('bad-option', `Expected valSplit to be at least 0 and below 1, but received ${valSplit}.`);
  }
  const { train, val, test } = dataset.splits;
  if (val.length > 0 || valSplit === 0) return dataset;
  const groups = new Random(seed, 'validation-split').shuffled(groupCopies(train));
  const held = new Set(chooseGroups(groups, valSplit).flatMap((group) => group.samples));
  return {
    ...dataset,
    splits: {
      train: train.filter((sample) => !held.has(sample)),
      val: train.filter((sample) => held.has(sample)),
      test,
    },
  };
}

/** Roboflow names the augmented copies of `a.jpg` `a_jpg.rf.<hash>.jpg`. */
const ROBOFLOW_COPY = /^(.*)\.rf\.[0-9a-z]{20,}\.\w+$/i;

function groupCopies(samples: readonly Sample[]): Group[] {
  const keyOfOriginal = new Map<string, string>();
  const sorted = samples.toSorted((a, b) => compareText(a.contentKey, b.contentKey));
  const groups = new Map<string, Group>();
  const keyOfContent = new Map<string, string>();
  for (const sample of sorted) {
    const original = ROBOFLOW_COPY.exec(sample.file.path)?.[1];
    const key = keyOfContent.get(sample.contentKey) ?? (original && keyOfOriginal.get(original)) ?? sample.contentKey;
    keyOfContent.set(sample.contentKey, key);
    if (original) keyOfOriginal.set(original, key);
    const group: Group = groups.get(key) ?? { samples: [], counts: new Map() };
    groups.set(key, group);
    group.samples.push(sample);
    const labels = classesOf(sample);
    for (const label of labels.length > 0 ? labels : [NO_CLASS]) add(group.counts, label, 1);
  }
  return [...groups.values()];
}

/** Iterative stratification (Sechidis et al., 2011): the rarest class picks first, as it has the least choice. */
function chooseGroups(groups: Group[], share: number): Group[] {
  const totals = new Map<number, number>();
  const groupsOf = new Map<number, Group[]>();
  for (const group of groups) {
    for (const [label, count] of group.counts) {
      add(totals, label, count);
      append(groupsOf, label, group);
    }
  }
  const held = new Map<number, number>();
  const decided = new Set<Group>();
  const chosen: Group[] = [];
  const leavesTraining = (group: Group): boolean =>
    [...group.counts].every(([label, count]) => (held.get(label) ?? 0) + count < totals.get(label)!);

  for (const [label, total] of [...totals].sort((a, b) => a[1] - b[1])) {
    const wanted = Math.max(label === NO_CLASS ? 0 : 1, Math.round(total * share));
    const open = groupsOf.get(label)!.filter((group) => !decided.has(group));
    const take = (fits: (group: Group, missing: number) => boolean): void => {
      for (const group of open) {
        const missing = wanted - (held.get(label) ?? 0);
        if (missing <= 0) return;
        if (decided.has(group) || !fits(group, missing) || !leavesTraining(group)) continue;
        decided.add(group);
        chosen.push(group);
        for (const [other, count] of group.counts) add(held, other, count);
      }
    };
    take((group, missing) => group.counts.get(label)! <= missing);
    // Where every group is larger than the share, one of them is still better than none.
    take(() => !held.has(label));
    for (const group of open) decided.add(group);
  }
  return chosen;
}

function add(counts: Map<number, number>, label: number, count: number): void {
  counts.set(label, (counts.get(label) ?? 0) + count);
}
