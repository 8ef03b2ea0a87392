// Projects in IndexedDB. Each file is a record of its own and edits lie in chunks, so a change writes little.
import { openDB, type DBSchema, type IDBPDatabase } from 'idb';
import type { LocalFile } from '../../common/data-source';
import { messageOf, TabtrainError } from '../../common/errors';
import type { DatasetEdit } from '../../index';
import { restoreRecord, type Project, type ProjectRecord } from './project';

export type FileKind = 'items' | 'added' | 'start';

interface Layout extends DBSchema {
  projects: { key: string; value: ProjectRecord };
  edits: { key: [id: string, chunk: number]; value: DatasetEdit[] };
  files: { key: [id: string, kind: FileKind, index: number]; value: LocalFile };
  folders: { key: [id: string]; value: FileSystemDirectoryHandle[] };
  /** A cache, which can be computed again. */
  features: { key: [id: string, backbone: string, contentKey: string]; value: Float32Array };
}

const PARTS = ['edits', 'files', 'folders', 'features'] as const;
const EDITS_PER_CHUNK = 250;

/** Every key that starts so. An array sorts after any other key. */
export const keysFrom = (...start: (string | number)[]): IDBKeyRange => IDBKeyRange.bound(start, [...start, []]);

/** Opens the database for one job, so that clearing the site's data never leaves a dead connection. */
export async function withProjects<Result>(job: (database: IDBPDatabase<Layout>) => Promise<Result>): Promise<Result> {
  let database: IDBPDatabase<Layout> | undefined;
  try {
    database = await openDB<Layout>('tabtrain-projects', 1, {
      upgrade: (created) => ['projects' as const, ...PARTS].forEach((store) => created.createObjectStore(store)),
    });
    return await job(database);
  } catch (cause) {
    if (cause instanceof TabtrainError) throw cause;
    throw (cause as Error | null)?.name === 'QuotaExceededError'
      ? new TabtrainError('storage-full', "The browser's storage is full.", { cause })
      : new TabtrainError('storage-failed', `The browser's storage failed or is turned off: ${messageOf(cause)}`, {
          cause,
        });
  } finally {
    database?.close();
  }
}

/** A failed request aborts its transaction, whose own error tells why. */
async function finish(
  transaction: { done: Promise<void>; error: DOMException | null },
  requests: Promise<unknown>[],
): Promise<void> {
  const failure = (await Promise.allSettled([transaction.done, ...requests])).find(
    ({ status }) => status === 'rejected',
  );
  if (failure) throw transaction.error ?? (failure as PromiseRejectedResult).reason;
}

const sharedLength = <Item>(
  a: readonly Item[],
  b: readonly Item[],
  same = Object.is as (x: Item, y: Item) => boolean,
): number => {
  const first = a.findIndex((item, index) => index >= b.length || !same(item, b[index]));
  return first < 0 ? a.length : first;
};

/** Newest first. */
export async function listProjects(): Promise<ProjectRecord[]> {
  return (await withProjects((database) => database.getAll('projects'))).sort((a, b) => b.updatedAt - a.updatedAt);
}

/** Writes, in one transaction, what differs from the state that was written last. `items` are not part of it. */
export function writeProject(project: Omit<Project, 'items'>, last?: Omit<Project, 'items'>): Promise<void> {
  const { record, edits } = project;
  return withProjects((database) => {
    const transaction = database.transaction(['projects', 'edits', 'files'], 'readwrite');
    const [chunks, files] = [transaction.objectStore('edits'), transaction.objectStore('files')];
    const requests: Promise<unknown>[] = [transaction.objectStore('projects').put(record, record.id)];
    if (edits !== last?.edits) {
      const first = Math.floor(sharedLength(edits, last?.edits ?? []) / EDITS_PER_CHUNK);
      requests.push(chunks.delete(IDBKeyRange.bound([record.id, first], [record.id, []])));
      for (let chunk = first; chunk * EDITS_PER_CHUNK < edits.length; chunk++)
        requests.push(
          chunks.put(edits.slice(chunk * EDITS_PER_CHUNK, (chunk + 1) * EDITS_PER_CHUNK), [record.id, chunk]),
        );
    }
    for (const kind of ['added', 'start'] as const) {
      const first = sharedLength(project[kind], last?.[kind] ?? [], (a, b) => a.file === b.file);
      requests.push(files.delete(IDBKeyRange.bound([record.id, kind, first], [record.id, kind, []])));
      for (let index = first; index < project[kind].length; index++)
        requests.push(files.put(project[kind][index], [record.id, kind, index]));
    }
    return finish(transaction, requests);
  });
}

/** Stores dropped files from position `first` on. */
export function writeItems(id: string, files: readonly LocalFile[], first: number): Promise<void> {
  return withProjects((database) => {
    const transaction = database.transaction('files', 'readwrite');
    return finish(
      transaction,
      files.map((file, index) => transaction.store.put(file, [id, 'items', first + index])),
    );
  });
}

export function deleteItems(id: string): Promise<void> {
  return withProjects((database) => database.delete('files', keysFrom(id, 'items')));
}

export async function writeFolders(id: string, folders: FileSystemDirectoryHandle[]): Promise<void> {
  await withProjects((database) => database.put('folders', folders, [id]));
}

/** Without `hasFiles`, its items are the remembered folders, if it has any. */
export function readProject(id: string): Promise<Project> {
  return withProjects(async (database) => {
    const stored = await database.get('projects', id);
    if (!stored) throw new TabtrainError('project-not-found', 'This project has been deleted.');
    const record = restoreRecord(stored);
    const filesOf = (kind: FileKind): Promise<LocalFile[]> => database.getAll('files', keysFrom(id, kind));
    return {
      record,
      edits: (await database.getAll('edits', keysFrom(id))).flat(),
      items: record.hasFiles ? await filesOf('items') : ((await database.get('folders', [id])) ?? []),
      added: await filesOf('added'),
      start: await filesOf('start'),
    };
  });
}

export function eraseProject(id: string): Promise<void> {
  return withProjects((database) => {
    const transaction = database.transaction(['projects', ...PARTS], 'readwrite');
    const parts = PARTS.map((store) => transaction.objectStore(store).delete(keysFrom(id)));
    return finish(transaction, [transaction.objectStore('projects').delete(id), ...parts]);
  });
}
