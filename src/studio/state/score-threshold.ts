import { create } from 'zustand';
import type { CurrentModel } from './model';

/** Until the model has been evaluated. */
const DEFAULT_THRESHOLD = 0.4;

/** Both belong to the model of that revision. */
const useThresholds = create<{ revision?: number; suggested?: number; chosen?: number }>(() => ({}));

/** The lowest score of the boxes that a detector shows: the user's choice, or else the suggested one. */
export function useScoreThreshold(model: CurrentModel): number {
  const { revision, suggested, chosen } = useThresholds();
  return (revision === model.revision ? (chosen ?? suggested) : undefined) ?? DEFAULT_THRESHOLD;
}

export function setScoreThreshold({ revision }: CurrentModel, change: { suggested?: number; chosen?: number }): void {
  useThresholds.setState((state) => ({ ...(state.revision === revision && state), revision, ...change }), true);
}
