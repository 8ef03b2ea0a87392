// The open project, as the stores hold it.
import { create } from 'zustand';
import { editsOf, useDataset } from '../state/dataset';
import { useDraft } from '../state/draft';
import { BASE_FILE, PROJECT_VERSION, type Project } from './project';

export interface ProjectState {
  /** The runs of each project that was open in this visit. */
  runIds: Record<string, string[]>;
  /** Why changes are not being stored. */
  saveError?: unknown;
  /** Why the dropped files are not kept, unless a folder of them is remembered. */
  filesError?: unknown;
  isSaving: boolean;
  /** Counts the changes of what is stored, for lists to follow. */
  revision: number;
}

export const useProject = create<ProjectState>(() => ({ runIds: {}, isSaving: false, revision: 0 }));

export function setRunIds(id: string, runIds: string[]): void {
  useProject.setState((state) => ({ runIds: { ...state.runIds, [id]: runIds } }));
}

export function noteStorageChange(): void {
  useProject.setState(({ revision }) => ({ revision: revision + 1 }));
}

/** The items that are stored whole. */
export const storedItems = new WeakSet<object>();

export function openProject(): Project | undefined {
  const { source, summary, options } = useDataset.getState();
  if (!source?.id || !summary) return undefined;
  const { id, name, sample, items, added = [] } = source;
  const { draft, weights, base } = useDraft.getState();
  const { edits: _edits, ...reading } = options;
  const { task, images, unlabelled, classes } = summary;
  const counts = {
    task,
    images: images.train + images.val + images.test + unlabelled,
    unlabelled,
    classes: classes.length,
  };
  return {
    record: {
      version: PROJECT_VERSION,
      id,
      name,
      updatedAt: Date.now(),
      sample,
      options: reading,
      draft,
      base: base && { name: base.name, classes: base.classes },
      runIds: useProject.getState().runIds[id] ?? [],
      hasFiles: items.length === 0 || storedItems.has(items),
      counts,
    },
    edits: editsOf(options),
    items,
    added,
    start: [
      ...(base ? [{ path: BASE_FILE, file: base.file }] : []),
      ...(weights ? [{ path: weights.name, file: weights }] : []),
    ],
  };
}
