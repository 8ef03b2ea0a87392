import { create } from 'zustand';
import { suggestPreset } from '../../common/presets';
import type { DatasetOptions, RunConfigInput } from '../../index';
import { taskData } from '../tasks/data';
import type { StartFiles } from '../worker/run-of';
import { useDataset } from './dataset';
import { useDevice } from './device';
import { composeConfig, EMPTY_DRAFT, splitConfig, type Draft, type Section } from './draft-config';
import { showToast } from './toasts';

/** A trained model that the next run starts from, head and all. */
export interface BaseModel {
  name: string;
  classes: readonly string[];
  file: Blob;
}

interface DraftState {
  /** The options that the user has set for the next run. */
  draft: Draft;
  /** The local file that the backbone starts from. */
  weights?: File;
  base?: BaseModel;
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
  useDraft.setState({ weights, base: undefined });
  setOptions('model', { pretrained: start === 'hub', weightsFile: weights?.name, strict: undefined });
}

/** The chosen weights file, if it is the one that the config names. */
function weightsFor({ model }: Pick<RunConfigInput, 'model'>): File | undefined {
  const { weights } = useDraft.getState();
  return weights?.name === model?.weightsFile ? weights : undefined;
}

/** The chosen files, as far as they belong to this config. */
export function startFilesFor(config: RunConfigInput): StartFiles {
  const { base, draft } = useDraft.getState();
  return base && draft.model.backbone === config.model?.backbone
    ? { base: base.file }
    : { weights: weightsFor(config) };
}

/** Makes a whole config the draft, as when a run is cloned. How the open dataset is read stays as it is. */
export function adoptConfig(config: RunConfigInput): void {
  const openTask = useDataset.getState().summary?.task ?? config.task;
  if (openTask !== config.task) {
    throw new Error(
      `That config is for ${config.task}, and the open dataset is for ${openTask}. Open a dataset for ${config.task} first.`,
    );
  }
  const { draft, reading } = splitConfig({
    ...config,
    model: taskData(config.task).pinRecipe(config.model ?? {}),
  } as RunConfigInput);
  useDraft.setState({
    draft,
    base: undefined,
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
  const { draft, base } = useDraft.getState();
  const { task } = summary;
  const preset = base ? undefined : suggestPreset({ task, isSample: source?.sample !== undefined });
  return composeConfig(draft, { task, preset, device: useDevice.getState().device }, options);
}

/** `nextConfig`, for a component that is rendered only while a dataset is open. */
export function useNextConfig(): RunConfigInput {
  useDraft((state) => state.draft);
  useDataset((state) => state.summary);
  useDevice((state) => state.device);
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
