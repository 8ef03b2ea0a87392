// Stores each change of the open project as it is made.
import { useDataset } from '../state/dataset';
import { useDraft } from '../state/draft';
import { useTraining } from '../state/training';
import { worker } from '../worker/client';
import { isFolder } from './local-files';
import { lockProject, unlockProject } from './lock';
import type { Project } from './project';
import { noteStorageChange, openProject, setRunIds, storedItems, useProject } from './snapshot';
import { writeFolders, writeProject } from './storage';

/** By project: its newest state that is not stored yet, and the one that is. */
const waiting = new Map<string, Project>();
const written = new Map<string, Project>();
const copying = new WeakSet<object>();
let writing: Promise<void> | undefined;

/** Tells the saver what storage holds of a project that has been read from it. */
export function markStored(project: Project): void {
  written.set(project.record.id, project);
  if (project.record.hasFiles) storedItems.add(project.items);
}

export function forgetProject(id: string): void {
  waiting.delete(id);
  written.delete(id);
}

/** A project with no files yet, or only a sample, is not worth a place in the list. */
function isBlank({ record, items, added, edits }: Project): boolean {
  return [items, added, edits, record.runIds].every(({ length }) => length === 0) && !written.has(record.id);
}

async function copyItems({ record: { id }, items }: Project): Promise<void> {
  copying.add(items);
  const isRemembered =
    items.every(isFolder) &&
    (await writeFolders(id, items).then(
      () => true,
      () => false,
    ));
  try {
    await worker.projectFiles.copyFiles(id, items);
  } catch (filesError) {
    if (!isRemembered && openProject()?.items === items) useProject.setState({ filesError });
    return;
  }
  storedItems.add(items);
  const latest = waiting.get(id) ?? written.get(id);
  if (latest?.items === items) save({ ...latest, record: { ...latest.record, hasFiles: true } });
}

async function writeWaiting(): Promise<void> {
  try {
    // A map's iterator also reaches what is added on the way.
    for (const [id, project] of waiting) {
      await lockProject(id, project.record.name);
      await writeProject(project, written.get(id));
      written.set(id, project);
      const newest = waiting.get(id);
      waiting.delete(id);
      if (newest && newest !== project) waiting.set(id, newest);
      else if (id !== useDataset.getState().source?.id) unlockProject(id);
      if (!project.record.hasFiles && !copying.has(project.items)) void copyItems(project);
    }
    useProject.setState({ saveError: undefined, isSaving: false });
    noteStorageChange();
  } catch (saveError) {
    useProject.setState({ saveError, isSaving: false });
  } finally {
    writing = undefined;
  }
}

/** Resolves once every change so far is stored, or has failed to be. */
export function flushProjects(): Promise<void> {
  if (waiting.size > 0) {
    useProject.setState({ isSaving: true });
    writing ??= writeWaiting();
  }
  return writing ?? Promise.resolve();
}

function save(project = openProject()): void {
  if (!project || isBlank(project)) return;
  waiting.set(project.record.id, project);
  void flushProjects();
}

/** Work that could not be stored, of the open project or of one that was replaced meanwhile. */
export function unsavedProjects(): Project[] {
  return [...waiting.values()];
}

export function keepProjectsSaved(): void {
  useDataset.subscribe(({ source, summary, options }, before) => {
    const left = before.source?.id;
    if (left && left !== source?.id && !waiting.has(left)) unlockProject(left);
    if (source?.items !== before.source?.items) useProject.setState({ filesError: undefined });
    if (summary !== before.summary || options !== before.options || source !== before.source) save();
  });
  useDraft.subscribe(() => save());
  let trainedIn: Project | undefined;
  useTraining.subscribe(({ status, plan }, before) => {
    // The user may open another project while the run gets ready.
    if (status === 'running' && !plan && before.status !== 'running') trainedIn = openProject();
    if (!plan || plan === before.plan || !trainedIn) return;
    const { id } = trainedIn.record;
    const runIds = [...new Set([...(useProject.getState().runIds[id] ?? []), plan.runId])];
    setRunIds(id, runIds);
    const latest = waiting.get(id) ?? written.get(id) ?? trainedIn;
    save({ ...latest, record: { ...latest.record, runIds } });
  });
  addEventListener('beforeunload', (event) => {
    if (waiting.size > 0) event.preventDefault();
  });
}
