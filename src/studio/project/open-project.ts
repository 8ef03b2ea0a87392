// Continues, imports, downloads and deletes projects.
import { create } from 'zustand';
import type { SourceItem } from '../../common/data-source';
import { closeDataset, openSource, useDataset } from '../state/dataset';
import { useDraft } from '../state/draft';
import { openRunModel, showModel } from '../state/model';
import { goTo } from '../state/navigation';
import { isActive } from '../state/run-view';
import { useTraining } from '../state/training';
import { download } from '../utilities/download';
import { worker } from '../worker/client';
import { flushProjects, forgetProject, markStored, unsavedProjects } from './autosave';
import { isFolder } from './local-files';
import { lockProject, unlockProject } from './lock';
import { migrateRunsOnce } from './migrate-once';
import { BASE_FILE, type Project, type ProjectRecord } from './project';
import { noteStorageChange, openProject, setRunIds } from './snapshot';
import { eraseProject, listProjects, readProject } from './storage';

export const PROJECT_SUFFIX = '.tabtrain.zip';

interface AwaitingState {
  /** A project whose files are not stored. The next drop is taken for them. */
  project?: Project;
  /** While the browser asks whether its remembered folder may be read. */
  isAsking?: boolean;
}

export const useAwaiting = create<AwaitingState>(() => ({}));

export function stopAwaiting(): void {
  const id = useAwaiting.getState().project?.record.id;
  if (id && id !== useDataset.getState().source?.id) unlockProject(id);
  useAwaiting.setState({}, true);
}

export async function allProjects(): Promise<ProjectRecord[]> {
  await migrateRunsOnce();
  return listProjects();
}

/** Opens a project on these files. If that fails, the dataset's `attempt` says why. */
export async function openWithFiles({ record, edits, added, start }: Project, items: SourceItem[]): Promise<boolean> {
  const { id, name, sample, options, draft, base, runIds } = record;
  const [baseFile] = start.filter(({ path }) => path === BASE_FILE);
  const [weights] = start
    .filter(({ path }) => path !== BASE_FILE)
    .map(({ path, file }) => (file instanceof File ? file : new File([file], path)));
  setRunIds(id, runIds);
  const reading = edits.length > 0 ? { ...options, edits: { version: 2 as const, edits } } : options;
  if (!(await openSource({ id, name, sample, items, added }, reading))) return false;
  useDraft.setState({ draft, weights, base: base && baseFile && { ...base, file: baseFile.file } }, true);
  return true;
}

async function mayRead(folders: SourceItem[]): Promise<boolean> {
  type Askable = Partial<Record<'queryPermission' | 'requestPermission', () => Promise<PermissionState>>>;
  for (const folder of folders.filter(isFolder) as Askable[]) {
    if ((await folder.queryPermission?.()) === 'granted') continue;
    if ((await folder.requestPermission?.().catch(() => 'denied')) !== 'granted') return false;
  }
  return folders.length > 0;
}

/** Opens a stored project, or waits for its files. Tells whether it is open. */
export async function loadProject({ id, name }: Pick<ProjectRecord, 'id' | 'name'>): Promise<boolean> {
  if (id === useDataset.getState().source?.id) return true;
  await lockProject(id, name);
  await flushProjects();
  const unsaved = unsavedProjects().find(({ record }) => record.id === id);
  if (unsaved) return openWithFiles(unsaved, unsaved.items);
  const project = await readProject(id);
  markStored(project);
  if (project.record.hasFiles) return openWithFiles(project, project.items);
  useAwaiting.setState({ project, isAsking: project.items.length > 0 }, true);
  const isAllowed = await mayRead(project.items);
  // The user may have dropped the files, or given up, while the browser asked.
  if (useAwaiting.getState().project !== project) return false;
  useAwaiting.setState({ isAsking: false });
  if (!isAllowed || !(await openWithFiles(project, project.items))) return false;
  useAwaiting.setState({}, true);
  return true;
}

/** Shows the project that has just opened where its work goes on, with its newest model. */
export async function showProject(): Promise<void> {
  const { record } = openProject()!;
  goTo(record.counts.unlabelled > 0 ? 'label' : 'data');
  if (isActive(useTraining.getState())) return;
  const run = await worker.runs.newestWithWeights(record.runIds);
  await (run ? openRunModel(run) : showModel(undefined));
}

export async function continueProject(record: ProjectRecord): Promise<void> {
  goTo('data');
  if (await loadProject(record)) await showProject();
}

export async function importProject(file: Blob, name: string): Promise<void> {
  goTo('data');
  const project = await worker.projectArchive.unpack(file, name);
  if (await openWithFiles(project, project.items)) await showProject();
}

/** From memory where it can, so that it works when storage does not. */
export async function downloadProject(id: string): Promise<void> {
  const project =
    [openProject(), ...unsavedProjects()].find((held) => held?.record.id === id) ?? (await readProject(id));
  if (!project.record.hasFiles && project.items.every(isFolder) && !(await mayRead(project.items)))
    throw new Error(`The images of ${project.record.name} are not stored. Continue it first, and give them again.`);
  download(await worker.projectArchive.pack(project), project.record.name + PROJECT_SUFFIX);
}

export async function deleteProject({ id, name, runIds }: ProjectRecord): Promise<void> {
  await lockProject(id, name);
  const isOpen = id === useDataset.getState().source?.id;
  try {
    for (const runId of runIds) await worker.runs.deleteRun(runId);
    if (isOpen) closeDataset();
    await flushProjects();
    forgetProject(id);
    await eraseProject(id);
  } finally {
    if (id !== useDataset.getState().source?.id) unlockProject(id);
    noteStorageChange();
  }
}
