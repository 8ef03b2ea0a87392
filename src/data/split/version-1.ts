// The automatic split of runs and checkpoints of version 1, which hold no record of their own. They resume and
// validate only as long as this gives what it gave then, so it shares no choice with today's split and must not change.
import { Random } from '../../common/random';
import { append } from '../collections';
import type { Sample } from '../dataset';
import { compareText } from '../sources/paths';
import { add, NO_CLASS, type Strata, strataOf } from './strata';

interface Group {
  samples: Sample[];
  counts: Strata;
}

export function holdOutAsVersion1(samples: readonly Sample[], share: number, seed: number): Set<Sample> {
  const groups = new Random(seed, 'validation-split').shuffled(groupCopies(samples));
  return new Set(chooseGroups(groups, share).flatMap((group) => group.samples));
}

const ROBOFLOW_COPY = /^(.*)\.rf\.[0-9a-z]{20,}\.\w+$/i;

function groupCopies(samples: readonly Sample[]): Group[] {
  const keyOfOriginal = new Map<string, string>();
  const sorted = samples.toSorted((a, b) => compareText(a.contentKey, b.contentKey));
  const groups = new Map<string, Sample[]>();
  const keyOfContent = new Map<string, string>();
  for (const sample of sorted) {
    const original = ROBOFLOW_COPY.exec(sample.file.path)?.[1];
    const key = keyOfContent.get(sample.contentKey) ?? (original && keyOfOriginal.get(original)) ?? sample.contentKey;
    keyOfContent.set(sample.contentKey, key);
    if (original) keyOfOriginal.set(original, key);
    append(groups, key, sample);
  }
  return [...groups.values()].map((copies) => ({ samples: copies, counts: strataOf(copies) }));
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
