import { create } from 'zustand';
import type { DatasetEdit, DatasetOptions, DatasetQuestion, Progress, ReadingControl } from '../../index';
import type { LocalFile, SourceItem } from '../../common/data-source';
import { newId, type SampleName } from '../project/project';
import type { DatasetSummary } from '../screens/data/data.service';
import { worker } from '../worker/client';
import { reportError } from './toasts';

/** Where a dataset comes from. A built-in `datasetName` has no items. */
export interface Source {
  name: string;
  /** Its project's. A source gets one when it first opens. */
  id?: string;
  items: SourceItem[];
  /** Images that were added in the studio. Edits give them their labels. */
  added?: LocalFile[];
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
      added: source.added,
      signal,
      onProgress: (progress) => report({ progress }),
    });
    if ('question' in outcome) {
      report(outcome);
      return false;
    }
    useDataset.setState({
      summary: { ...outcome.summary, name: source.name, revision: ++revision },
      source: source.id ? source : { ...source, id: newId() },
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

export function closeDataset(): void {
  opening?.abort();
  useDataset.setState({ options: {} }, true);
}

const NO_EDITS: DatasetEdit[] = [];
/** How long labelling must pause before the summary follows it. */
const SUMMARY_DELAY_MS = 700;
let lastEdit: Promise<unknown> = Promise.resolve();
let summaryTimer: ReturnType<typeof setTimeout> | undefined;

export function editsOf(options: DatasetOptions): DatasetEdit[] {
  return options.edits?.edits ?? NO_EDITS;
}

function optionsWith(edits: DatasetEdit[]): DatasetOptions {
  const { edits: _earlier, ...options } = useDataset.getState().options;
  return edits.length > 0 ? { ...options, edits: { version: 2, edits } } : options;
}

/** Runs changes of the open dataset in order. `isCurrent` turns false once another dataset is open. */
function inTurn(change: (isCurrent: () => boolean) => Promise<void>): Promise<void> {
  const items = useDataset.getState().source?.items;
  const isCurrent = (): boolean => items !== undefined && useDataset.getState().source?.items === items;
  const result = lastEdit.then(() => (isCurrent() ? change(isCurrent) : undefined));
  lastEdit = result.catch(() => undefined);
  return result;
}

/** Replaces the open dataset's edits by what `change` makes of them, if the library accepts those. */
export function changeEdits(change: (edits: DatasetEdit[]) => DatasetEdit[]): Promise<void> {
  return inTurn(async (isCurrent) => {
    while (isCurrent()) {
      const earlier = editsOf(useDataset.getState().options);
      const edits = change(earlier);
      const summary = await worker.data.setEdits({ version: 2, edits });
      const { source, options } = useDataset.getState();
      // Labels that were given meanwhile must not be overwritten.
      if (!isCurrent() || editsOf(options) !== earlier) continue;
      return useDataset.setState({
        summary: { ...summary, name: source!.name, revision: ++revision },
        options: optionsWith(edits),
      });
    }
  });
}

/** For edits that are known to be sound. They count, and are stored, without waiting for the worker. */
export function changeEditsAtOnce(change: (edits: DatasetEdit[]) => DatasetEdit[]): DatasetEdit[] {
  const options = optionsWith(change(editsOf(useDataset.getState().options)));
  useDataset.setState({ options });
  clearTimeout(summaryTimer);
  summaryTimer = setTimeout(() => changeEdits((edits) => edits).catch(reportError), SUMMARY_DELAY_MS);
  return editsOf(options);
}

/** Adds the images that can be read, with the edits that label them. Gives what is wrong with the others. */
export async function addFiles(files: LocalFile[], editsFor: (paths: string[]) => DatasetEdit[]): Promise<string[]> {
  let failures: Record<string, string> = {};
  await inTurn(async (isCurrent) => {
    failures = await worker.data.addImages(files);
    if (!isCurrent()) return;
    const { source, options } = useDataset.getState();
    const readable = files.filter(({ path }) => !(path in failures));
    useDataset.setState({
      source: { ...source!, added: [...(source!.added ?? []), ...readable] },
      options: optionsWith(editsOf(options).concat(editsFor(readable.map(({ path }) => path)))),
    });
  });
  await changeEdits((edits) => edits);
  return Object.values(failures);
}
