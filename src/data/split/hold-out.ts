// Each group of images draws a number from its own content, and is held out if that is below the share. No other image
// has a say in this, so adding images moves none. Only where chance leaves a class more than half off its share are
// the groups with the nearest numbers taken or left, to bring it within that.
import { Random } from '../../common/random';
import { append } from '../collections';
import type { Sample } from '../dataset';
import type { SeenSplit } from '../training-record';
import { groupSamples } from './groups';
import { add, NO_CLASS, type Strata, strataOf } from './strata';

interface Candidate {
  samples: readonly Sample[];
  strata: Strata;
  draw: number;
}

/** The fewest and the most of a class's images to hold out. */
function rangeOf(label: number, total: number, share: number): { least: number; most: number } {
  const wanted = Math.max(label === NO_CLASS ? 0 : 1, Math.round(total * share));
  const slack = Math.ceil(Math.min(wanted, total - wanted) / 2);
  const most = Math.min(total - 1, wanted + slack);
  return { least: Math.min(most, Math.max(Math.min(1, wanted), wanted - slack)), most };
}

/** The validation images. Those in `sides` keep the side that they have there, and their groups follow them. */
export function holdOut(
  samples: readonly Sample[],
  share: number,
  seed: number,
  sides: ReadonlyMap<Sample, SeenSplit> = new Map(),
): Set<Sample> {
  const chosen = new Set(samples.filter((sample) => sides.get(sample) === 'val'));
  if (sides.size === samples.length) return chosen;
  const candidates: Candidate[] = [];
  for (const group of groupSamples(samples)) {
    const settled = group.samples.flatMap((sample) => sides.get(sample) ?? []);
    if (settled.length === 0) {
      const draw = new Random(seed, 'validation-split', group.key).uniform();
      candidates.push({ samples: group.samples, strata: strataOf(group.samples), draw });
    } else if (!settled.includes('train')) for (const sample of group.samples) chosen.add(sample);
  }
  candidates.sort((a, b) => a.draw - b.draw);

  const totals = strataOf(samples);
  const ranges = new Map([...totals].map(([label, total]) => [label, rangeOf(label, total, share)]));
  const held = strataOf(chosen);
  const staysWithin = ({ strata }: Candidate, limitOf: (label: number) => number): boolean =>
    [...strata].every(([label, count]) => (held.get(label) ?? 0) + count <= limitOf(label));
  const take = (candidate: Candidate): void => {
    for (const sample of candidate.samples) chosen.add(sample);
    for (const [label, count] of candidate.strata) add(held, label, count);
  };
  const mostOf = (label: number): number => ranges.get(label)!.most;

  const others = new Map<number, Candidate[]>();
  for (const candidate of candidates) {
    if (candidate.draw < share && staysWithin(candidate, mostOf)) take(candidate);
    else for (const label of candidate.strata.keys()) append(others, label, candidate);
  }
  // The rarest class picks first, as it has the least choice (Sechidis et al., 2011).
  for (const [label] of [...totals].sort((a, b) => a[1] - b[1] || a[0] - b[0])) {
    const fill = (least: number, limitOf: (label: number) => number): void => {
      for (const candidate of others.get(label) ?? []) {
        if ((held.get(label) ?? 0) >= least) return;
        if (!chosen.has(candidate.samples[0]) && staysWithin(candidate, limitOf)) take(candidate);
      }
    };
    const { least } = ranges.get(label)!;
    fill(least, mostOf);
    // A recording may be larger than the share. Up to half of a class is better than too little, and any than none.
    fill(least, (other) => Math.max(mostOf(other), totals.get(other)! / 2));
    fill(Math.min(1, least), (other) => totals.get(other)! - 1);
  }
  return chosen;
}
