import type { JobOptions } from '../common/progress';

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

/** "a, b, c and 5 more". */
export function listOf(names: readonly string[], most = 3): string {
  const rest = names.length - most;
  return names.slice(0, most).join(', ') + (rest > 0 ? ` and ${rest} more` : '');
}

/** "1 picture", "1,200 pictures". */
export function counted(count: number, one: string, many = `${one}s`): string {
  return `${count.toLocaleString('en')} ${count === 1 ? one : many}`;
}

const READS_AT_ONCE = 16;
const REPORT_EVERY_MS = 50;

/** Maps over files with a few reads in flight, in order, with progress and cancellation. */
export async function mapWithProgress<T, R>(
  items: readonly T[],
  label: string,
  job: JobOptions,
  work: (item: T) => Promise<R>,
): Promise<R[]> {
  const results = Array.from<R>({ length: items.length });
  let next = 0;
  let done = 0;
  let reported = -Infinity;
  const run = async (): Promise<void> => {
    while (next < items.length) {
      job.signal?.throwIfAborted();
      const index = next++;
      results[index] = await work(items[index]).catch((error: unknown) => {
        next = items.length;
        throw error;
      });
      if (++done < items.length && performance.now() - reported < REPORT_EVERY_MS) continue;
      reported = performance.now();
      job.onProgress?.({ label, done, total: items.length });
      // Work that never waits for a file would otherwise keep the thread to itself.
      await new Promise((resolve) => setTimeout(resolve));
    }
  };
  await Promise.all(Array.from({ length: READS_AT_ONCE }, run));
  return results;
}
