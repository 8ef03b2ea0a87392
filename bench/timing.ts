import { type Counts, counts, countsSince, devices, memory } from './counters';

export interface Contender {
  /** Anything done once before the first step, such as tuning and compiling. It counts toward that step. */
  prepare?(): Promise<unknown>;
  /** Records a whole training step. */
  step(): void;
  /** Sends whatever is still unsent. */
  flush?(): unknown;
  /** The last step's loss, read outside the timing. */
  loss(): Promise<number>;
}

export interface StepTiming extends Counts {
  milliseconds: number;
  /** From a step's start to its last submit. A software adapter takes the cores for much of that. */
  recordingMs: number;
  firstStepMs: number;
  /** Of the first step, and of the second, which shows the effect of one update. */
  losses: number[];
  peakBytes: number;
}

const MOST_STEPS = 30;
const JAVASCRIPT_STEPS = 9;
const BUDGET_MILLISECONDS = 5000;

function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

async function timeStep(contender: Contender): Promise<{ total: number; host: number; counted: Counts }> {
  const before = { ...counts };
  const start = performance.now();
  contender.step();
  const sent = contender.flush?.();
  const host = performance.now() - start;
  await sent;
  await Promise.all(devices.map(({ queue }) => queue.onSubmittedWorkDone()));
  return { total: performance.now() - start, host, counted: countsSince(before) };
}

/** The median of the steps after the first, each from an idle GPU to an idle GPU. Counts are the last step's. */
export async function timeSteps(contender: Contender): Promise<StepTiming> {
  const start = performance.now();
  await contender.prepare?.();
  await timeStep(contender);
  const firstStepMs = performance.now() - start;
  const losses = [await contender.loss()];
  const end = performance.now() + BUDGET_MILLISECONDS;
  const steps = [await timeStep(contender)];
  losses.push(await contender.loss());
  while (steps.length < MOST_STEPS && performance.now() < end) steps.push(await timeStep(contender));
  const { peakBytes } = memory;
  return {
    milliseconds: median(steps.map(({ total }) => total)),
    recordingMs: median(steps.map(({ host }) => host)),
    firstStepMs,
    losses,
    peakBytes,
    ...steps.at(-1)!.counted,
  };
}

/** The JavaScript of a step: its recording time while submits go out empty, so that no kernel competes for the cores. */
export async function timeJavaScript(contender: Contender): Promise<number> {
  const { submit } = GPUQueue.prototype;
  GPUQueue.prototype.submit = function (this: GPUQueue): undefined {
    return submit.call(this, []);
  };
  try {
    const times: number[] = [];
    while (times.length < JAVASCRIPT_STEPS) times.push((await timeStep(contender)).host);
    return median(times);
  } finally {
    GPUQueue.prototype.submit = submit;
  }
}
