/** Yields `load(index)` for each index in [start, end) in order, with up to `depth` later ones under way. */
export async function* readAhead<T>(
  start: number,
  end: number,
  depth: number,
  load: (index: number) => Promise<T>,
): AsyncGenerator<T> {
  const pending: Promise<T>[] = [];
  for (let next = start; next < end || pending.length > 0;) {
    while (next < end && pending.length <= depth) {
      const loading = load(next++);
      // A failure is thrown when its turn comes, and does not matter if the consumer stops before.
      loading.catch(() => {});
      pending.push(loading);
    }
    yield await pending.shift()!;
  }
}
