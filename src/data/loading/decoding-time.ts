import type { Sample } from '../dataset';
import type { SourceFile } from '../sources/source-file';
import type { Resizing } from '../transforms/resizing';
import type { ImageLoader } from './image-loader';

/** Places among the images, sorted by size, whose mean stands for them all. */
const QUANTILES = [1 / 6, 1 / 2, 5 / 6];

/** A run is estimated again at each change of its options, and the size of the input hardly matters to decoding. */
const timed = { draft: new WeakMap<SourceFile, number>(), full: new WeakMap<SourceFile, number>() };

/** Roughly how long a first pass over these samples spends decoding, from three of them. */
export async function decodingSeconds(
  loader: ImageLoader,
  samples: readonly Sample[],
  resizing: Resizing,
  signal?: AbortSignal,
): Promise<number> {
  if (samples.length === 0) return 0;
  const known = resizing.draft ? timed.draft : timed.full;
  const bySize = samples.toSorted((a, b) => a.width * a.height - b.width * b.height);
  const chosen = QUANTILES.map((quantile) => bySize[Math.floor(quantile * samples.length)]);
  const time = async (sample: Sample): Promise<number> => {
    const start = performance.now();
    await loader.decode(sample, resizing, signal).catch(() => signal?.throwIfAborted());
    return (performance.now() - start) / 1000;
  };
  // The first job also starts a worker.
  if (!known.has(chosen[0].file)) await time(chosen[0]);
  for (const sample of chosen) if (!known.has(sample.file)) known.set(sample.file, await time(sample));
  const each = chosen.reduce((sum, { file }) => sum + known.get(file)!, 0) / chosen.length;
  return (each * samples.length) / loader.pool.jobsAtOnce(chosen[1]);
}
