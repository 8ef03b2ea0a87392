import { defaultModeOf } from '../monitor-mode';
import type { OptionsOf } from './options';
import type { Schedule, SchedulePlan } from './scheduler';

type PlateauState = { lr: number; best: number | null; badEpochs: number; cooldownLeft: number };

/** PyTorch's `ReduceLROnPlateau`. */
export function plateau(options: OptionsOf<'plateau'>, plan: SchedulePlan): Schedule {
  const { monitor, mode = (plan.modeOf ?? defaultModeOf)(monitor), threshold, thresholdMode } = options;
  // Metrics come once an epoch, so a length in steps is reached at the end of one.
  const perEpoch = options.interval === 'step' ? plan.stepsPerEpoch : 1;
  const [patience, cooldown] = [Math.floor(options.patience / perEpoch), Math.ceil(options.cooldown / perEpoch)];
  let state: PlateauState = { lr: plan.lr, best: null, badEpochs: 0, cooldownLeft: 0 };

  function improves(value: number): boolean {
    if (state.best === null) return Number.isFinite(value);
    const margin = thresholdMode === 'rel' ? state.best * threshold : threshold;
    return mode === 'min' ? value < state.best - margin : value > state.best + margin;
  }

  return {
    monitor,
    at: () => ({ lr: state.lr }),
    observe(metrics) {
      // An epoch that did not validate says nothing about a plateau.
      if (!(monitor in metrics)) return;
      if (improves(metrics[monitor])) state = { ...state, best: metrics[monitor], badEpochs: 0 };
      else state.badEpochs++;
      if (state.cooldownLeft > 0) state = { ...state, cooldownLeft: state.cooldownLeft - 1, badEpochs: 0 };
      if (state.badEpochs <= patience) return;
      const lowered = Math.max(state.lr * options.factor, options.minLr);
      const lr = state.lr - lowered > options.eps ? lowered : state.lr;
      state = { ...state, lr, cooldownLeft: cooldown, badEpochs: 0 };
    },
    stateDict: () => ({ ...state }),
    loadStateDict(saved) {
      state = { ...state, ...saved };
    },
  };
}
