// Picks among a kernel's variants by timing them on this device, once per class of shapes.
import * as tf from '@tensorflow/tfjs';
import type { JobOptions } from '../../common/progress';
import { architecture } from '../architecture';
import { type Backend, requireBackend } from '../backend/backend';
import { profileKernels } from '../backend/profiler';
import { runDry } from '../dry-run';
import { currentPrecision, withPrecision } from '../tensors';
import { fromTimestamps, type Timings, winnerOf } from './timings';
import type { NamedVariant, PendingChoice, Tunable } from './tunable';

/** The costliest classes go first. Those left when the time is up keep their first candidate until another run. */
const BUDGET_MILLISECONDS = 3000;
const PLANS = {
  // A trial is cut down or repeated to `trialFlops`: short of any watchdog, and well above a timestamp's tick.
  gpu: { candidates: 5, worthwhileFlops: 2e7, trialFlops: 4e9 },
  cpu: { candidates: 3, worthwhileFlops: 2e8, trialFlops: 1.6e8 },
};
/** On a device known to be fast, a trial grows to last about this long. */
const TRIAL_SECONDS = 0.004;
const MOST_REPEATS = 32;
/** How much a wait for the GPU varies. */
const WALL_NOISE_MILLISECONDS = 1;

let forcedName: string | undefined;

/** Lets tests and the self-check run one variant wherever it can. */
export function forceVariant(name: string | undefined): void {
  forcedName = name;
}

/** The winner for this class of shapes, or the first candidate while there is none. Never one that failed its check. */
export function chooseVariant<Variant extends NamedVariant>(offered: Tunable<Variant>): Variant {
  const { profile, dropped, dryRun } = requireBackend();
  const candidates =
    dropped.size > 0 ? offered.candidates.filter(({ name }) => !dropped.has(name)) : offered.candidates;
  const precision = currentPrecision();
  const key = `${architecture()} ${precision} ${offered.shapeClass}`;
  const name = forcedName ?? profile.choices.get(key);
  const chosen = candidates.find((candidate) => candidate.name === name);
  if (!chosen && !forcedName && dryRun) {
    dryRun.untuned.set(key, {
      tunable: { ...offered, candidates } as unknown as Tunable,
      inContext: (work) => withPrecision(precision, work),
      totalFlops: (dryRun.untuned.get(key)?.totalFlops ?? 0) + offered.flops,
    });
  }
  return chosen ?? candidates[0];
}

/** From an idle GPU to an idle GPU, by the page's clock. */
async function elapsed<T>(backend: Backend, work: () => T): Promise<{ milliseconds: number; result: Awaited<T> }> {
  await backend.finish();
  const start = performance.now();
  const result = await work();
  await backend.finish();
  return { milliseconds: performance.now() - start, result };
}

/** Times jobs of `flops` each, by the GPU's clock if that can be believed. */
async function timeEach(backend: Backend, jobs: (() => void)[], flops: number): Promise<Timings> {
  // The page's clock includes the waiting, so unlike a faulty timestamp it never makes the device look too fast.
  const noteRate = (count: number, milliseconds: number): void =>
    backend.profile.noteRate((count * flops * 1000) / (milliseconds + WALL_NOISE_MILLISECONDS));
  const ends: number[] = [];
  const all = await elapsed(backend, () =>
    profileKernels((launches) => jobs.forEach((job) => (job(), ends.push(launches())))),
  );
  if (all.result) {
    noteRate(jobs.length, all.milliseconds);
    const times = all.result.map(({ milliseconds }) => milliseconds);
    const launches = ends.map((end, index) => times.slice(ends[index - 1] ?? 0, end));
    const timings = fromTimestamps(launches, all.milliseconds);
    if (timings) return timings;
  }
  const milliseconds: number[] = [];
  for (const job of jobs) milliseconds.push((await elapsed(backend, job)).milliseconds);
  noteRate(1, Math.min(...milliseconds));
  return { milliseconds, noise: WALL_NOISE_MILLISECONDS };
}

async function decide(backend: Backend, { tunable, inContext }: PendingChoice): Promise<string> {
  const plan = PLANS[architecture()];
  const candidates = tunable.candidates.slice(0, plan.candidates);
  const wanted = Math.max(plan.trialFlops, backend.profile.rate * TRIAL_SECONDS);
  const share = Math.min(wanted / tunable.flops, 1);
  const repeats = Math.min(Math.round(wanted / (tunable.flops * share)), MOST_REPEATS);
  const trial = (variant: NamedVariant, count: number) => (): void =>
    tf.tidy(() => {
      const run = inContext(() => tunable.prepare(share));
      for (let repeat = 0; repeat < count; repeat++) run(variant);
    });
  const warmUp = (): void => candidates.forEach((variant) => trial(variant, 1)());
  await backend.pipelines.prepare(runDry(backend, warmUp).shaders.values());
  warmUp();
  const jobs = candidates.map((variant) => trial(variant, repeats));
  return candidates[winnerOf(await timeEach(backend, jobs, tunable.flops * share * repeats))].name;
}

/** Times the classes that are worth it. Returns whether there were any. */
export async function autotune(
  backend: Backend,
  untuned: Map<string, PendingChoice>,
  job: JobOptions,
): Promise<boolean> {
  // Timing would only swap a GPU's kernels, which were asked for, for those that suit a CPU.
  if (backend.adapter.software && architecture() === 'gpu') return false;
  const { worthwhileFlops } = PLANS[architecture()];
  const worthwhile = [...untuned]
    .filter(([, { totalFlops }]) => totalFlops >= worthwhileFlops)
    .sort(([, a], [, b]) => b.totalFlops - a.totalFlops);
  if (worthwhile.length === 0) return false;
  const start = performance.now();
  for (const [key, pending] of worthwhile) {
    const done = performance.now() - start;
    if (done > BUDGET_MILLISECONDS) break;
    job.signal?.throwIfAborted();
    job.onProgress?.({ label: 'Tuning kernels for this GPU', done, total: BUDGET_MILLISECONDS });
    backend.profile.choices.set(key, await decide(backend, pending));
  }
  await backend.profile.save();
  backend.trim();
  return true;
}
