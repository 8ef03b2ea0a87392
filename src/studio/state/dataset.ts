import { create } from 'zustand';
import type { DatasetEdit, DatasetOptions, DatasetQuestion, Progress, ReadingControl } from '../../index';
import type { SourceItem } from '../../common/data-source';
import type { DatasetSummary } from '../screens/data/data.service';
import { worker } from '../worker/client';

export type SampleName = 'shapes' | 'shapes-detection';

/** Where a dataset comes from. A built-in `datasetName` has no items. */
export interface Source {
  name: string;
  items: SourceItem[];
  /** Set when the studio generates the files itself. */
  sample?: SampleName;
}

export interface OpenDataset extends DatasetSummary {
  name: string;
  /** Differs after each opening or edit: use it in query keys. */
  revision: number;
}

/** An opening that is under way, or that ended in a question or an error. The open dataset stays until it succeeds. */
export interface Attempt {
  source: Source;
  options: DatasetOptions;
  progress?: Progress;
  question?: DatasetQuestion;
  error?: unknown;
}

interface DatasetState {
  summary?: OpenDataset;
  source?: Source;
  /** How the source is read, edits included. They become part of a run's config. */
  options: DatasetOptions;
  attempt?: Attempt;
}

export const useDataset = create<DatasetState>(() => ({ options: {} }));
let opening: AbortController | undefined;
let revision = 0;

/** Opens a dataset and tells whether that worked. If not, `attempt` says why. */
export async function openSource(source: Source, options: DatasetOptions = {}): Promise<boolean> {
  opening?.abort();
  const { signal } = (opening = new AbortController());
  const report = (state: Partial<Attempt>): void => {
    if (!signal.aborted) useDataset.setState({ attempt: { source, options, ...state } });
  };
  report({ progress: { label: `Opening ${source.name}`, done: 0 } });
  try {
    const items = source.sample ? [await worker.data.generateSampleDataset(source.sample), source.items] : source.items;
    const outcome = await worker.data.open(items.length > 0 ? items : undefined, {
      ...options,
      signal,
      onProgress: (progress) => report({ progress }),
    });
    if ('question' in outcome) {
      report(outcome);
      return false;
    }
    useDataset.setState({
      summary: { ...outcome.summary, name: source.name, revision: ++revision },
      source,
      options,
      attempt: undefined,
    });
    return true;
  } catch (error) {
    report({ error });
    return false;
  }
}

/** Opens the same files again with one thing about their reading changed. If that fails, the open dataset stays. */
export async function changeReading({ replaces }: ReadingControl, chosen: DatasetOptions): Promise<void> {
  const { source, options } = useDataset.getState();
  const kept = { ...options };
  for (const name of replaces) delete kept[name];
  if (source) await openSource(source, { ...kept, ...chosen });
}

/** Cancels an opening, or dismisses its question or error. */
export function dropAttempt(): void {
  opening?.abort();
  useDataset.setState({ attempt: undefined });
}

let lastEdit: Promise<unknown> = Promise.resolve();

/** Replaces the open dataset's edits by what `change` makes of them. Changes apply in order; one that fails is lost. */
export function changeEdits(change: (edits: DatasetEdit[]) => DatasetEdit[]): Promise<void> {
  const { source } = useDataset.getState();
  const isCurrent = (): boolean => useDataset.getState().source === source;
  const result = lastEdit.then(async () => {
    if (!source || !isCurrent()) return;
    const { edits: earlier, ...options } = useDataset.getState().options;
    const edits = { version: 1 as const, edits: change(earlier?.edits ?? []) };
    const summary = await worker.data.setEdits(edits);
    if (!isCurrent()) return;
    useDataset.setState({
      summary: { ...summary, name: source.name, revision: ++revision },
      options: edits.edits.length > 0 ? { ...options, edits } : options,
    });
  });
  lastEdit = result.catch(() => undefined);
  return result;
}
