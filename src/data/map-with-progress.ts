import type { JobOptions } from '../common/progress';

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
