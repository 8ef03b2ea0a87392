// Picks among a kernel's variants by timing them on this device, once per class of shapes.
import * as tf from '@tensorflow/tfjs';
import type { JobOptions } from '../../common/progress';
import { architecture } from '../architecture';
import { type Backend, requireBackend } from '../backend/backend';
import { profileKernels } from '../backend/profiler';
import { runRehearsal } from '../backend/rehearsal';
import { currentPrecision, type Precision, withPrecision } from '../tensors';
import { saveChoices } from './tuning-store';

/** The dearest classes go first. Those left when the time is up keep their first candidate until another run. */
const BUDGET_MILLISECONDS = 3000;
const PLANS = {
  // A trial is cut down or repeated to `trialFlops`: short of any watchdog, and well above timestamps' 0.1 ms steps.
  gpu: { candidates: 5, worthwhileFlops: 2e7, trialFlops: 4e9 },
  cpu: { candidates: 3, worthwhileFlops: 2e8, trialFlops: 1.6e8 },
};
const MOST_REPEATS = 32;
/** A challenger must win by more than noise. */
const MARGIN = 0.93;

interface Named {
  name: string;
}

export interface Contest<Variant extends Named = Named> {
  shapeClass: string;
  flops: number;
  /** The most promising first. */
  candidates: Variant[];
  /** Allocates blank operands for about this share of the work, and returns what launches a variant on them. */
  prepare(share: number): (variant: Variant) => void;
}

/** A contest that a rehearsal came across, with the work that its class does in a step. */
export interface Entry {
  contest: Contest;
  precision: Precision;
  totalFlops: number;
}

let forcedName: string | undefined;

/** Lets tests run one variant wherever it can. */
export function forceVariant(name: string | undefined): void {
  forcedName = name;
}

/** The winner for this class of shapes, or the first candidate while there is none. */
export function chooseVariant<Variant extends Named>(contest: Contest<Variant>): Variant {
  const { choices, rehearsal } = requireBackend();
  const precision = currentPrecision();
  const key = `${precision} ${contest.shapeClass}`;
  const name = forcedName ?? choices.get(key);
  if (!name && rehearsal) {
    const totalFlops = (rehearsal.contests.get(key)?.totalFlops ?? 0) + contest.flops;
    rehearsal.contests.set(key, { contest: contest as unknown as Contest, precision, totalFlops });
  }
  return contest.candidates.find((candidate) => candidate.name === name) ?? contest.candidates[0];
}

/** Milliseconds for each of the jobs, by the GPU's clock if it has one. */
async function timeEach(backend: Backend, jobs: (() => void)[]): Promise<number[]> {
  const timings = await profileKernels(() => jobs.forEach((job) => job()));
  const times: number[] = [];
  for (const job of jobs) {
    if (timings) {
      const own = timings.splice(0, timings.length / (jobs.length - times.length));
      times.push(own.reduce((sum, { milliseconds }) => sum + milliseconds, 0));
    } else {
      await backend.finish();
      const start = performance.now();
      job();
      await backend.finish();
      times.push(performance.now() - start);
    }
  }
  return times;
}

async function decide(backend: Backend, { contest, precision }: Entry): Promise<string> {
  const plan = PLANS[architecture()];
  const candidates = contest.candidates.slice(0, plan.candidates);
  const share = Math.min(plan.trialFlops / contest.flops, 1);
  const repeats = Math.min(Math.round(plan.trialFlops / (contest.flops * share)), MOST_REPEATS);
  const trial = (variant: Named, count: number) => (): void =>
    tf.tidy(() => {
      const run = withPrecision(precision, () => contest.prepare(share));
      for (let repeat = 0; repeat < count; repeat++) run(variant);
    });
  const warmUp = (): void => candidates.forEach((variant) => trial(variant, 1)());
  await backend.pipelines.prepare(runRehearsal(backend, warmUp).shaders.values());
  warmUp();
  const times = await timeEach(
    backend,
    candidates.map((variant) => trial(variant, repeats)),
  );
  const best = Math.min(...times);
  if (best > 0) backend.recorder.noteSpeed((contest.flops * share * repeats * 1000) / best);
  return candidates[best < times[0] * MARGIN ? times.indexOf(best) : 0].name;
}

/** Runs the worthwhile contests. Returns whether there were any. */
export async function tune(backend: Backend, entries: Map<string, Entry>, job: JobOptions): Promise<boolean> {
  const worthwhile = [...entries]
    .filter(([, { totalFlops }]) => totalFlops >= PLANS[architecture()].worthwhileFlops)
    .sort(([, a], [, b]) => b.totalFlops - a.totalFlops);
  if (worthwhile.length === 0) return false;
  const start = performance.now();
  for (const [key, entry] of worthwhile) {
    const done = performance.now() - start;
    if (done > BUDGET_MILLISECONDS) break;
    job.signal?.throwIfAborted();
    job.onProgress?.({ label: 'Tuning kernels for this GPU', done, total: BUDGET_MILLISECONDS });
    backend.choices.set(key, await decide(backend, entry));
  }
  await saveChoices(backend);
  backend.trim();
  return true;
}
