import { BrowserRunStore, configToCode, configToYaml } from '../../../index';
import type { EpochResult, Monitor, RunConfig, StorageUsage, StoredRun } from '../../../index';
import { forDownload, savedWeights } from '../../worker/model.service';

export { historyToLog } from '../../../index';

export type RunState = 'training' | 'interrupted' | 'stopped' | 'finished' | 'failed';

/** A saved run without what only resuming needs. */
export interface RunSummary {
  id: string;
  name: string;
  createdAt: number;
  state: RunState;
  error?: string;
  config: RunConfig;
  /** Equal for runs on the same images and labels. */
  fingerprint: string;
  monitor: Monitor;
  history: EpochResult[];
  epochsDone: number;
  seconds: number;
  bytes: number;
  hasWeights: boolean;
}

export interface RunHistory {
  runs: RunSummary[];
  usage: StorageUsage;
}

const store = new BrowserRunStore();

function summaryOf(run: StoredRun): RunSummary {
  const { id, name, createdAt, status, active, config, history, bytes } = run;
  return {
    id,
    name,
    createdAt,
    config,
    history,
    bytes,
    state: active ? 'training' : status === 'running' ? 'interrupted' : status,
    error: run.error?.message,
    fingerprint: run.data.fingerprint,
    monitor: run.settings.monitor,
    epochsDone: run.state.epoch,
    seconds: run.state.seconds,
    hasWeights: run.files.length > 0,
  };
}

export async function listRuns(): Promise<RunHistory> {
  return { runs: (await store.list()).map(summaryOf), usage: await store.usage() };
}

export async function newestWithWeights(ids: readonly string[]): Promise<{ id: string; name: string } | undefined> {
  const runs = ids.length > 0 ? await store.list() : [];
  const run = runs.find(({ id, files }) => ids.includes(id) && files.includes('best'));
  return run && { id: run.id, name: run.name };
}

export function renameRun(id: string, name: string): Promise<void> {
  return store.rename(id, name);
}

export function deleteRun(id: string): Promise<void> {
  return store.delete(id);
}

export async function checkpointOf(id: string): Promise<Blob> {
  return forDownload(await savedWeights(id));
}

/** Without the images that a run of version 1 holds in its edits. */
export async function configTexts(stored: RunConfig): Promise<{ yaml: string; code: string }> {
  const { edits } = stored.data;
  const kept = edits && { ...edits, edits: edits.edits.filter(({ kind }) => kind !== 'add-image') };
  const config = { ...stored, data: { ...stored.data, edits: kept?.edits.length ? kept : undefined } } as RunConfig;
  return { yaml: await configToYaml(config), code: configToCode(config) };
}
