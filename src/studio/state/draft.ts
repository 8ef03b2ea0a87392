import { create } from 'zustand';
import type { DatasetOptions, RunConfigInput } from '../../index';
import { useDataset } from './dataset';
import { composeConfig, EMPTY_DRAFT, splitConfig, type Draft, type Section } from './draft-config';
import { showToast } from './toasts';

interface DraftState {
  /** The options that the user has set for the next run. */
  draft: Draft;
  /** The local file that the backbone starts from. */
  weights?: File;
  /** What a dropped config file said that was not carried over. */
  imported?: { name: string; notices: string[] };
  /** Reading options from a config that came before its dataset. */
  pendingOptions?: DatasetOptions;
}

export const useDraft = create<DraftState>(() => ({ draft: EMPTY_DRAFT }));

/** Sets options of the next run. `undefined` returns one to its default. */
export function setOptions(section: Section, options: Record<string, unknown>): void {
  const { draft } = useDraft.getState();
  const entries = Object.entries({ ...draft[section], ...options }).filter(([, value]) => value !== undefined);
  useDraft.setState({ draft: { ...draft, [section]: Object.fromEntries(entries) } });
}

/** Chooses what the backbone starts from: the hub's weights, random ones, or a file. */
export function startFrom(start: 'hub' | 'scratch' | File): void {
  const weights = start instanceof File ? start : undefined;
  useDraft.setState({ weights });
  setOptions('model', { pretrained: start === 'hub', weightsFile: weights?.name, strict: undefined });
}

/** The chosen weights file, if it is the one that the config names. */
export function weightsFor({ model }: Pick<RunConfigInput, 'model'>): File | undefined {
  const { weights } = useDraft.getState();
  return weights?.name === model?.weightsFile ? weights : undefined;
}

/** Makes a whole config the draft, as when a run is cloned. How the open dataset is read stays as it is. */
export function adoptConfig(config: RunConfigInput): void {
  const openTask = useDataset.getState().summary?.task ?? config.task;
  if (openTask !== config.task) {
    throw new Error(
      `That config is for ${config.task}, and the open dataset is for ${openTask}. Open a dataset for ${config.task} first.`,
    );
  }
  const { draft, reading } = splitConfig(config);
  useDraft.setState({
    draft,
    weights: weightsFor(config),
    imported: undefined,
    pendingOptions: useDataset.getState().summary ? undefined : reading,
  });
}

export function resetDraft(): void {
  useDraft.setState({ draft: EMPTY_DRAFT }, true);
}

/** The config that Train would start now. */
export function nextConfig(): RunConfigInput {
  const { summary, source, options } = useDataset.getState();
  if (!summary) throw new Error('No dataset is open. Drop one on the page first.');
  return composeConfig(useDraft.getState().draft, { ...summary, isSample: source?.sample !== undefined }, options);
}

/** `nextConfig`, for a component that is rendered only while a dataset is open. */
export function useNextConfig(): RunConfigInput {
  useDraft((state) => state.draft);
  useDataset((state) => state.summary);
  return nextConfig();
}

// Options of one task mean nothing to another.
useDataset.subscribe(({ summary }, before) => {
  const task = before.summary?.task ?? useDraft.getState().draft.task;
  if (!summary || !task || summary.task === task) return;
  if (useDraft.getState().draft !== EMPTY_DRAFT)
    showToast(`This dataset is for ${summary.task}, so the Model screen is back at its defaults.`);
  resetDraft();
});
