import { cosine, cosineWithRestarts, decay, oneCycle, timmCosine } from './curves';
import { plateau } from './plateau';
import { resolveScheduler, type ResolvedScheduler, type SchedulerKwargs } from './resolve';
import type { Schedule, SchedulePlan, Scheduler, Timeline } from './scheduler';

export type { SchedulerName } from './options';
export { resolveScheduler } from './resolve';
export type { Rates, SchedulePlan, Scheduler, SchedulerState } from './scheduler';

function scheduleFor({ name, options }: ResolvedScheduler, timeline: Timeline): Schedule {
  switch (name) {
    case 'cosine':
      return cosine(options, timeline);
    case 'cosine_with_restarts':
      return cosineWithRestarts(options, timeline);
    case 'timm_cosine':
      return timmCosine(options, timeline);
    case 'step':
      return decay(options, timeline, (time) => Math.floor(time / options.stepSize));
    case 'multistep':
      return decay(options, timeline, (time) => options.milestones.filter((milestone) => milestone <= time).length);
    case 'exponential':
      return decay(options, timeline, Math.floor);
    case 'onecycle':
      return oneCycle(options, timeline);
    case 'plateau':
      return plateau(options, timeline);
    case 'none':
      return { at: () => ({ lr: timeline.lr }) };
  }
}

/** A learning-rate schedule with PyTorch's trajectory. Lengths and milestones count epochs unless `interval` is "step". */
export function createScheduler(
  name: string | null,
  kwargs: SchedulerKwargs | undefined,
  plan: SchedulePlan,
): Scheduler {
  const resolved = resolveScheduler(name, kwargs);
  const { warmupEpochs = 0, warmupLrInit, warmupStartFactor } = resolved.options;
  const warmupSteps = resolved.options.warmupSteps ?? Math.round(warmupEpochs * plan.stepsPerEpoch);
  const startFactor = warmupLrInit === undefined ? warmupStartFactor : warmupLrInit / plan.lr;
  const schedule = scheduleFor(resolved, { ...plan, warmupSteps });
  return {
    observe: () => {},
    stateDict: () => ({}),
    loadStateDict: () => {},
    ...schedule,
    at(step) {
      const rates = schedule.at(step);
      if (step >= warmupSteps) return rates;
      return { ...rates, lr: rates.lr * (startFactor + ((1 - startFactor) * step) / warmupSteps) };
    },
  };
}
