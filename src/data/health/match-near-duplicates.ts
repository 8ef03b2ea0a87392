import type { JobOptions } from '../../common/progress';
import type { Appearance } from '../images/appearance';
import { HashIndex } from '../images/hash-index';
import { mapWithProgress } from '../map-with-progress';

interface Seen {
  contentKey: string;
  appearance?: Appearance;
}

/** Notes in each image's appearance which of the others, or of `among`, are its near-duplicates. */
export async function matchNearDuplicates(
  images: readonly Seen[],
  among: readonly Seen[],
  job: JobOptions,
): Promise<void> {
  // Identical files are matched once, and sorted so that the order of the files has no say in a tie.
  const byContent = new Map([...among, ...images].map(({ contentKey, appearance }) => [contentKey, appearance]));
  const keys = [...byContent.keys()].sort();
  const index = new HashIndex(keys.map((key) => byContent.get(key)?.hash));
  const asked = images.filter(({ contentKey, appearance }) => appearance && byContent.get(contentKey) === appearance);
  await mapWithProgress(asked, 'Looking for near-duplicates', job, async ({ appearance }) => {
    const matches = index.matchesOf(appearance!).map(({ index: at, strict }) => ({ contentKey: keys[at], strict }));
    if (matches.length > 0) appearance!.matches = matches;
  });
}
