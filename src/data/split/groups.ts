import { best, groupBy } from '../collections';
import type { Sample } from '../dataset';
import { DisjointSets } from './disjoint-sets';
import { nearDuplicateSets, originalOf } from './near-duplicates';
import { recordingsOf, sourcePathOf } from './recordings';
import { strataOf } from './strata';

/** Images that must stay on one side of a split. */
export interface Group {
  samples: readonly Sample[];
  /** The content key of one of them, chosen so that it stays the same when a copy or a later frame is added. */
  key: string;
  /** Set on the parts of a group that had to be cut up: the class that it was nearly all of. */
  cutFrom?: { label: number; isRecording: boolean };
}

/** A group with more of a class than this leaves too little of it to validate on. */
const WHOLE_CLASS = 0.9;
/** A few copies of one image are never parted, even if the class has no other. */
const LEAST_TO_CUT = 5;
const STRETCHES = 10;

function joined(samples: readonly Sample[], related: Iterable<Sample[]>): Sample[][] {
  const sets = new DisjointSets<Sample>();
  for (const members of related) sets.join(members);
  return sets.partition(samples);
}

/** Identical files, and Roboflow's augmented copies of one photo. Nothing parts these. */
function copiesIn(samples: readonly Sample[]): Sample[][] {
  const augmented = samples.filter((sample) => sourcePathOf(sample) !== sample.file.path);
  return [...groupBy(samples, ({ contentKey }) => contentKey).values(), ...groupBy(augmented, sourcePathOf).values()];
}

/** Ten to twenty runs of frames. Their length is a power of two, so that a few more frames leave it as it is. */
function stretchesOf(frames: Sample[]): Sample[][] {
  const length = 2 ** Math.max(0, Math.floor(Math.log2(frames.length / STRETCHES)));
  return Array.from({ length: Math.ceil(frames.length / length) }, (_, at) =>
    frames.slice(at * length, (at + 1) * length),
  );
}

/** Gathers copies, near-duplicates and frames of one recording. Each sample is in exactly one group. */
export function groupSamples(samples: readonly Sample[]): Group[] {
  const recordings = recordingsOf(samples);
  const recordingOf = new Map(recordings.map((frames) => [frames[0], frames]));
  const totals = strataOf(samples);
  return joined(samples, [...copiesIn(samples), ...nearDuplicateSets(samples), ...recordings]).flatMap((members) => {
    if (members.length === 1) return { samples: members, key: members[0].contentKey };
    const own = members.filter((sample) => recordingOf.has(sample)).map((first) => recordingOf.get(first)!);
    const key = originalOf(own.length > 0 ? own.map(([first]) => first) : members).contentKey;
    const [[label, count]] = best(strataOf(members), ([, shown]) => shown).sort(([a], [b]) => a - b);
    if (members.length < LEAST_TO_CUT || count <= WHOLE_CLASS * totals.get(label)!) return { samples: members, key };

    // Recordings that only a likeness has joined are parted before any one of them is cut.
    const isLong = (frames: Sample[]): boolean => frames.length > WHOLE_CLASS * members.length;
    const kept = own.flatMap((frames) => (isLong(frames) ? stretchesOf(frames) : [frames]));
    const cutFrom = { label, isRecording: own.some(isLong) };
    return joined(members, [...copiesIn(members), ...kept]).map((part): Group => ({
      samples: part,
      key: originalOf(part).contentKey,
      cutFrom,
    }));
  });
}

/** A number for each sample, equal for those that a split or a cross-validation fold must not part. */
export function groupsOf(samples: readonly Sample[]): number[] {
  const numbers = new Map(
    groupSamples(samples).flatMap((group, number) => group.samples.map((sample) => [sample, number] as const)),
  );
  return samples.map((sample) => numbers.get(sample)!);
}
