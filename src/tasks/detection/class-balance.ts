/** Keeps a class with a box or two from dominating the batches that hold one. */
const LARGEST_WEIGHT = 10;

/** Each class's weight from its box count: 1 for the commonest, more for rarer ones. */
export function balanceClasses(counts: readonly number[], strength: number): number[] {
  const most = counts.reduce((a, b) => Math.max(a, b), 1);
  return counts.map((count) => (count > 0 ? Math.min(LARGEST_WEIGHT, (most / count) ** strength) : 1));
}
