import type { Average } from './options';

/** Combines one figure per class. Classes that are not `present` are left out. */
export function averageClasses(
  average: Exclude<Average, 'micro'>,
  classes: { value: number; support: number; present: boolean }[],
): number | number[] {
  if (average === 'none') return classes.map(({ value }) => value);
  let sum = 0;
  let totalWeight = 0;
  for (const { value, support, present } of classes) {
    if (!present) continue;
    const weight = average === 'weighted' ? support : 1;
    sum += value * weight;
    totalWeight += weight;
  }
  return totalWeight > 0 ? sum / totalWeight : 0;
}
