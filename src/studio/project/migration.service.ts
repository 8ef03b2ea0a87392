// Version 1 of the studio kept only runs, each with its edits and webcam images in its config, and remembered folders.
import { openDB } from 'idb';
import type { LocalFile } from '../../common/data-source';
import { BrowserRunStore, openDataset } from '../../index';
import type { DatasetEdit, StoredRun } from '../../index';
import { splitConfig } from '../state/draft-config';
import { taskData } from '../tasks/data';
import { newId, PROJECT_VERSION, type SampleName } from './project';
import { listProjects, writeFolders, writeProject } from './storage';

interface RememberedSource {
  name: string;
  items: FileSystemDirectoryHandle[];
  sample?: SampleName;
}

const SAMPLE_SIZE = 120;

async function rememberedSource(runId: string): Promise<RememberedSource | undefined> {
  const database = await openDB('tabtrain-sources', 1, { upgrade: (created) => created.createObjectStore('sources') });
  return database.get('sources', runId).finally(() => database.close());
}

const editsOf = ({ config }: StoredRun): DatasetEdit[] => config.data.edits?.edits ?? [];
const imageCount = ({ data: { images } }: StoredRun): number => images.train + images.val + images.test;

/** A run was named after its dataset and its backbone, unless the user renamed it. */
function datasetNameOf({ name, config }: StoredRun): string {
  const backbone = config.model.backbone.replace(/^.*\//, '').replace(/[.@].*/, '');
  return name.slice(0, Math.max(0, name.lastIndexOf(`-${backbone}`))) || name;
}

/** Whether the newer run's data is the older one's, perhaps with further edits. */
function continues(newer: StoredRun, older: StoredRun): boolean {
  if (newer.data.fingerprint === older.data.fingerprint) return true;
  const [later, earlier] = [editsOf(newer), editsOf(older)];
  const isPrefix = earlier.every((edit, index) => JSON.stringify(edit) === JSON.stringify(later[index]));
  return isPrefix && later.length > earlier.length && datasetNameOf(newer) === datasetNameOf(older);
}

/** Images move out of the edits into files. Only the training split takes such files. */
function withoutImages(given: readonly DatasetEdit[]): { edits: DatasetEdit[]; added: LocalFile[] } {
  const added: LocalFile[] = [];
  const edits = given.map((edit): DatasetEdit => {
    if (edit.kind !== 'add-image' || edit.split !== 'train') return edit;
    added.push({ path: edit.file, file: new Blob([Uint8Array.from(atob(edit.data), (byte) => byte.charCodeAt(0))]) });
    return { kind: 'relabel-image', file: edit.file, labels: edit.labels };
  });
  return { edits, added };
}

async function isWebcamOnly(run: StoredRun): Promise<boolean> {
  const { edits, multiLabel } = run.config.data;
  const alone = edits && (await openDataset(undefined, { edits, multiLabel }).catch(() => undefined));
  return alone !== undefined && Object.values(alone.splits).flat().length === imageCount(run);
}

/** `runs` are newest first. They stay as they are. */
async function createProject(runs: StoredRun[]): Promise<void> {
  const [newest] = runs;
  const { config } = newest;
  const source = (await Promise.all(runs.map(({ id }) => rememberedSource(id).catch(() => undefined)))).find(Boolean);
  const name = source?.name ?? datasetNameOf(newest);
  const isSample = /^shapes(-detection)?$/.test(name) && imageCount(newest) === SAMPLE_SIZE;
  const sample = source?.sample ?? (isSample ? (name as SampleName) : undefined);
  const { draft, reading } = splitConfig({
    ...config,
    model: taskData(config.task).pinRecipe(config.model),
  } as typeof config);
  const { edits: _edits, ...options } = reading;
  const id = newId();
  if (source?.items.length) await writeFolders(id, source.items);
  await writeProject({
    record: {
      version: PROJECT_VERSION,
      id,
      name,
      updatedAt: newest.updatedAt,
      sample,
      options,
      draft,
      runIds: runs.map((run) => run.id).toReversed(),
      hasFiles: sample !== undefined || options.datasetName !== undefined || (await isWebcamOnly(newest)),
      counts: { task: config.task, images: imageCount(newest), unlabelled: 0, classes: newest.model.classes.length },
    },
    ...withoutImages(editsOf(newest)),
    start: [],
  });
}

export async function adoptRuns(): Promise<void> {
  const adopted = new Set((await listProjects()).flatMap(({ runIds }) => runIds));
  const groups: StoredRun[][] = [];
  for (const run of await new BrowserRunStore().list()) {
    if (adopted.has(run.id) || run.config.custom) continue;
    const group = groups.find(([newest]) => continues(newest, run));
    if (group) group.push(run);
    else groups.push([run]);
  }
  for (const runs of groups) await createProject(runs);
}
