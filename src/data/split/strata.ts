import { classesOf, type Sample } from '../dataset';

/** Stands for the class of images that show none, so that they are shared out too. */
export const NO_CLASS = -1;

/** The number of images that show each class. */
export type Strata = Map<number, number>;

export function add(strata: Strata, label: number, count: number): void {
  strata.set(label, (strata.get(label) ?? 0) + count);
}

export function strataOf(samples: Iterable<Sample>): Strata {
  const strata: Strata = new Map();
  for (const sample of samples) {
    const labels = classesOf(sample);
    for (const label of labels.length > 0 ? labels : [NO_CLASS]) add(strata, label, 1);
  }
  return strata;
}
