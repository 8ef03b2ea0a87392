import { Random } from '../../../common/random';
import { groupBy } from '../../../data/collections';
import type { Sample } from '../../../data/dataset';

export const FOLDS = 5;

const firstLabel = ({ labels }: Sample): number => labels[0] ?? -1;

/** An order in which every beginning has the classes in about their shares, and the first of each class comes early. */
export function stratifiedOrder(samples: readonly Sample[]): Sample[] {
  const random = new Random('stratified order');
  return [...groupBy(samples, firstLabel).values()]
    .flatMap((members) => random.shuffled(members).map((sample, rank) => ({ sample, place: rank / members.length })))
    .sort((a, b) => a.place - b.place)
    .map(({ sample }) => sample);
}

/** A fold for each sample. Samples of one group share a fold, and each class is spread as evenly as that allows. */
export function assignFolds(samples: readonly Sample[], groups: readonly number[]): number[] {
  const members = new Random('folds').shuffled([...groupBy(samples.keys(), (index) => groups[index]).values()]);
  const folds = Array.from({ length: FOLDS }, (_, number) => ({ number, size: 0, counts: new Map<number, number>() }));
  const foldOf = samples.map(() => 0);
  for (const group of members.sort((a, b) => b.length - a.length)) {
    const labels = group.map((index) => firstLabel(samples[index]));
    const crowding = ({ counts }: (typeof folds)[number]): number =>
      labels.reduce((sum, label) => sum + (counts.get(label) ?? 0), 0);
    const [fold] = folds.toSorted((a, b) => crowding(a) - crowding(b) || a.size - b.size);
    fold.size += group.length;
    for (const label of labels) fold.counts.set(label, (fold.counts.get(label) ?? 0) + 1);
    for (const index of group) foldOf[index] = fold.number;
  }
  return foldOf;
}
