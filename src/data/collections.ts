export function groupBy<T, K>(items: Iterable<T>, keyOf: (item: T) => K): Map<K, T[]> {
  const groups = new Map<K, T[]>();
  for (const item of items) append(groups, keyOf(item), item);
  return groups;
}

export function append<K, T>(groups: Map<K, T[]>, key: K, item: T): void {
  const group = groups.get(key);
  if (group) group.push(item);
  else groups.set(key, [item]);
}

/** The items whose key another item has too. */
export function sharingKeys<T, K>(items: Iterable<T>, keyOf: (item: T) => K): T[] {
  return [...groupBy(items, keyOf).values()].filter((group) => group.length > 1).flat();
}

export function distinct<T>(items: Iterable<T>): T[] {
  return [...new Set(items)];
}

/** All the items that share the highest score. */
export function best<T>(items: Iterable<T>, score: (item: T) => number): T[] {
  let top = -Infinity;
  let winners: T[] = [];
  for (const item of items) {
    const value = score(item);
    if (value > top) [top, winners] = [value, [item]];
    else if (value === top) winners.push(item);
  }
  return winners;
}

export function mostCommon<T>(items: Iterable<T>): T | undefined {
  return best(
    groupBy(items, (item) => item),
    ([, group]) => group.length,
  )[0]?.[0];
}
