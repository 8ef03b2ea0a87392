import { groupBy } from '../collections';
import type { Sample } from '../dataset';
import { hashDistance } from '../images/appearance';
import { DisjointSets } from './disjoint-sets';

/** Copies of one image differ from it in fewer of their 128 signs than this, even when they are cropped. */
const COPY_DISTANCE = 36;

/** Sets of two or more samples that are one image: the same file, or a resized, recompressed or cropped copy. */
export function nearDuplicateSets(samples: readonly Sample[]): Sample[][] {
  return linkedSets(samples, { strictOnly: false }).flatMap((set) =>
    isOneImage(set) ? [set] : linkedSets(set, { strictOnly: true }).filter(isOneImage),
  );
}

function linkedSets(samples: readonly Sample[], { strictOnly }: { strictOnly: boolean }): Sample[][] {
  const byContent = groupBy(samples, ({ contentKey }) => contentKey);
  const sets = new DisjointSets<string>();
  for (const { contentKey, appearance } of samples) {
    for (const match of appearance?.matches ?? []) {
      if (byContent.has(match.contentKey) && (match.strict || !strictOnly)) sets.join([contentKey, match.contentKey]);
    }
  }
  return sets
    .partition(byContent.keys())
    .map((keys) => keys.flatMap((key) => byContent.get(key)!))
    .filter((set) => set.length > 1);
}

/** False for a chain of images that merely look alike, each like the next, whose ends have little in common. */
function isOneImage(set: Sample[]): boolean {
  const original = originalOf(set).appearance;
  const isFar = ({ appearance }: Sample): boolean =>
    !!original && !!appearance && hashDistance(original.hash, appearance.hash) > COPY_DISTANCE;
  return set.length <= 4 || set.filter(isFar).length < set.length / 2;
}

/** The one that the others were most likely made from: the one with the most pixels, and then with the most bytes. */
export function originalOf(samples: readonly Sample[]): Sample {
  return samples.reduce((kept, other) => {
    const larger = other.width * other.height - kept.width * kept.height || other.file.size - kept.file.size;
    return larger > 0 || (!larger && other.contentKey < kept.contentKey) ? other : kept;
  });
}
