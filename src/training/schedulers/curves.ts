// The schedules that are a function of the step alone, each in PyTorch's closed form.
import type { OptionsOf } from './options';
import type { Schedule, Timeline } from './scheduler';

type Interval = 'epoch' | 'step';
type Annealing = (start: number, end: number, progress: number) => number;

const alongCosine: Annealing = (start, end, progress) => end + ((start - end) * (1 + Math.cos(Math.PI * progress))) / 2;
const alongLine: Annealing = (start, end, progress) => start + (end - start) * progress;

/** How often PyTorch's `scheduler.step()` would have been called before an update. */
function ticks(step: number, { stepsPerEpoch }: Timeline, interval: Interval = 'epoch'): number {
  return interval === 'step' ? step : Math.floor(step / stepsPerEpoch);
}

/** A clock that starts when warm-up ends, as in `SequentialLR`, and its reading at the end of the run. */
function afterWarmup(timeline: Timeline, interval: Interval): { now: (step: number) => number; end: number } {
  const start = ticks(timeline.warmupSteps, timeline, interval);
  return {
    now: (step) => Math.max(0, ticks(step, timeline, interval) - start),
    end: Math.max(1, ticks(timeline.epochs * timeline.stepsPerEpoch, timeline, interval) - start),
  };
}

export function cosine({ tMax, etaMin, interval }: OptionsOf<'cosine'>, timeline: Timeline): Schedule {
  // With no length given, the curve spans the run and moves at every step.
  const clock = afterWarmup(timeline, interval ?? (tMax === undefined ? 'step' : 'epoch'));
  return { at: (step) => ({ lr: alongCosine(timeline.lr, etaMin, clock.now(step) / (tMax ?? clock.end)) }) };
}

export function cosineWithRestarts(options: OptionsOf<'cosine_with_restarts'>, timeline: Timeline): Schedule {
  const { tInitial, cycleMul, cycleDecay, cycleLimit = Infinity, etaMin, interval = 'epoch' } = options;
  const clock = afterWarmup(timeline, interval);
  return {
    at(step) {
      let time = clock.now(step);
      let length = tInitial ?? clock.end;
      let cycle = 0;
      for (; time >= length; cycle++, length *= cycleMul) time -= length;
      const peak = timeline.lr * cycleDecay ** cycle;
      return { lr: cycle < cycleLimit ? alongCosine(peak, etaMin, time / length) : etaMin };
    },
  };
}

/** timm's `CosineLRScheduler`: one cycle unless `cycleLimit` says more, then `etaMin`. */
export function timmCosine(options: OptionsOf<'timm_cosine'>, timeline: Timeline): Schedule {
  const { cycleMul, cycleDecay, cycleLimit, etaMin, kDecay, warmupT, warmupLrInit = 0 } = options;
  const clock = afterWarmup(timeline, options.interval ?? (options.tInEpochs ? 'epoch' : 'step'));
  const start = options.warmupPrefix ? warmupT : 0;
  return {
    at(step) {
      if (clock.now(step) < warmupT) return { lr: alongLine(warmupLrInit, timeline.lr, clock.now(step) / warmupT) };
      let time = clock.now(step) - start;
      let length = options.tInitial ?? Math.max(1, clock.end - start);
      let cycle = 0;
      for (; time >= length && cycle < cycleLimit; cycle++, length *= cycleMul) time -= length;
      const peak = timeline.lr * cycleDecay ** cycle;
      return { lr: cycle < cycleLimit ? alongCosine(peak, etaMin, (time / length) ** kDecay) : etaMin };
    },
  };
}

/** Multiplies the rate by `gamma` as many times as `count` says. Time is fractional, as a milestone may be. */
export function decay(
  { gamma, interval }: { gamma: number; interval?: Interval },
  { lr, stepsPerEpoch }: Timeline,
  count: (time: number) => number,
): Schedule {
  return { at: (step) => ({ lr: lr * gamma ** count(interval === 'step' ? step : step / stepsPerEpoch) }) };
}

export function oneCycle(options: OptionsOf<'onecycle'>, timeline: Timeline): Schedule {
  const { maxLr = timeline.lr * 10, epochs = timeline.epochs, interval = 'step', baseMomentum, maxMomentum } = options;
  const total =
    options.totalSteps ?? ticks(epochs * (options.stepsPerEpoch ?? timeline.stepsPerEpoch), timeline, interval);
  const anneal = options.annealStrategy === 'cos' ? alongCosine : alongLine;
  const initialLr = maxLr / options.divFactor;
  const rise = options.pctStart * total - 1;
  const corners = [
    { time: 0, lr: initialLr, momentum: maxMomentum },
    { time: rise, lr: maxLr, momentum: baseMomentum },
    ...(options.threePhase ? [{ time: 2 * rise, lr: initialLr, momentum: maxMomentum }] : []),
    { time: total - 1, lr: initialLr / options.finalDivFactor, momentum: maxMomentum },
  ];
  return {
    at(step) {
      const time = Math.min(ticks(step, timeline, interval), total - 1);
      const next = corners.findIndex((corner, index) => index > 0 && time <= corner.time);
      const [from, to] = [corners[next - 1], corners[next]];
      const progress = to.time > from.time ? (time - from.time) / (to.time - from.time) : 0;
      const lr = anneal(from.lr, to.lr, progress);
      return options.cycleMomentum ? { lr, momentum: anneal(from.momentum, to.momentum, progress) } : { lr };
    },
  };
}
