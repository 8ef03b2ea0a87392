// Remembers where an unfinished run's data came from, so that resuming need not ask. Images are never copied.
import { openDB, type IDBPDatabase } from 'idb';
import type { Source } from './dataset';

const STORE = 'sources';

/** This is a convenience: where storage fails, or holds another version, the studio asks for the data instead. */
async function withStore<Result>(work: (database: IDBPDatabase) => Promise<Result>): Promise<Result | undefined> {
  let database: IDBPDatabase | undefined;
  try {
    database = await openDB('tabtrain-sources', 1, { upgrade: (created) => created.createObjectStore(STORE) });
    return await work(database);
  } catch {
    return undefined;
  } finally {
    database?.close();
  }
}

const isHandle = (item: unknown): item is FileSystemHandle =>
  'FileSystemHandle' in globalThis && item instanceof FileSystemHandle;

/** Keeps a source that can be found again: a sample, a built-in dataset or folder handles. */
export async function rememberSource(runId: string, source: Source): Promise<void> {
  if (source.items.every(isHandle)) await withStore((database) => database.put(STORE, source, runId));
}

/** The run's source, if it was kept and the user lets the page read it again. */
export async function recallSource(runId: string): Promise<Source | undefined> {
  type Askable = { requestPermission?: () => Promise<PermissionState> };
  return withStore(async (database) => {
    const source: Source | undefined = await database.get(STORE, runId);
    for (const handle of source?.items ?? []) {
      if ((await (handle as Askable).requestPermission?.()) !== 'granted') return undefined;
    }
    return source;
  });
}

export async function forgetSourcesExcept(runIds: readonly string[]): Promise<void> {
  await withStore(async (database) => {
    const stale = (await database.getAllKeys(STORE)).filter((id) => !runIds.includes(id as string));
    await Promise.all(stale.map((id) => database.delete(STORE, id)));
  });
}
