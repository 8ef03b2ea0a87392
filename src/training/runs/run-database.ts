// The layout of stored runs in IndexedDB. A file is a row of chunks under a name of its own, so that a save can be
// written and read back beside the last one, and then take its place in one small transaction.
import { openDB, type DBSchema, type IDBPDatabase } from 'idb';
import { messageOf, TabtrainError } from '../../common/errors';
import { type FileParts, piecesOf } from './file-parts';
import type { RunRecord } from './run-record';
import type { RunFile } from './run-store';

const CHUNK_BYTES = 8 * 2 ** 20;

export interface Entry {
  record: RunRecord;
  sizes: Partial<Record<RunFile, number>>;
  /** The name of each file's chunks. A file without one is a single Blob, as version 1 stored it. */
  names?: Partial<Record<RunFile, string>>;
}

interface Layout extends DBSchema {
  runs: { key: string; value: Entry };
  files: {
    key: [id: string, file: string] | [id: string, name: string, chunk: number];
    value: Blob | Uint8Array<ArrayBuffer>;
  };
}

export type RunDatabase = IDBPDatabase<Layout>;

/** The keys of one file, in either form. */
export function keysOf(id: string, name: string): IDBKeyRange {
  return IDBKeyRange.bound([id, name], [id, name, Infinity]);
}

export function nameIn(entry: Entry, file: RunFile): string {
  return entry.names?.[file] ?? file;
}

export function namesIn(entry: Entry | undefined): string[] {
  return entry ? (Object.keys(entry.sizes) as RunFile[]).map((file) => nameIn(entry, file)) : [];
}

/** Opens the database for one job, so that clearing the site's data never leaves a dead connection. */
export async function withDatabase<T>(name: string, job: (database: RunDatabase) => Promise<T>): Promise<T> {
  let database: RunDatabase | undefined;
  try {
    database = await openDB<Layout>(name, 1, {
      upgrade(created) {
        created.createObjectStore('runs');
        created.createObjectStore('files');
      },
    });
    return await job(database);
  } catch (cause) {
    if (cause instanceof TabtrainError) throw cause;
    throw (cause as Error | null)?.name === 'QuotaExceededError'
      ? new TabtrainError('storage-full', "The browser's storage is full.", { cause })
      : new TabtrainError('storage-failed', `The browser's storage failed: ${messageOf(cause)}`, { cause });
  } finally {
    database?.close();
  }
}

/** Does all of `work` in a transaction, or none of it. */
export async function commit(transaction: Transaction, work: () => Promise<unknown>): Promise<void> {
  const applied = work().catch((error: unknown) => {
    // A transaction commits what it has unless a request failed, so any other error must end it.
    if (!transaction.error) transaction.abort();
    throw error;
  });
  const failure = (await Promise.allSettled([applied, transaction.done])).find(({ status }) => status === 'rejected');
  if (failure) throw transaction.error ?? (failure as PromiseRejectedResult).reason;
}

type Transaction = Pick<IDBTransaction, 'error' | 'abort'> & { done: Promise<void> };

/** Writes a file that no run names yet, and reads each chunk back. */
export async function stageFile(
  database: RunDatabase,
  id: string,
  name: string,
  file: Blob | FileParts,
): Promise<void> {
  let index = 0;
  for await (const chunk of piecesOf(file, CHUNK_BYTES)) {
    const key: [string, string, number] = [id, name, index++];
    const transaction = database.transaction('files', 'readwrite', { durability: 'strict' });
    await commit(transaction, async () => transaction.store.put(chunk, key));
    const stored = await database.get('files', key);
    if (!(stored instanceof Uint8Array) || stored.length !== chunk.length) throw new Error('a save did not read back');
  }
}

/** One transaction reads the whole file, so a save in another tab cannot take it away halfway. */
export async function readStoredFile(
  database: RunDatabase,
  id: string,
  file: RunFile,
): Promise<Blob | Uint8Array<ArrayBuffer> | undefined> {
  const transaction = database.transaction(['runs', 'files']);
  // A failed request is thrown where it is awaited.
  transaction.done.catch(() => {});
  const entry = await transaction.objectStore('runs').get(id);
  const [name, size] = [entry?.names?.[file], entry?.sizes[file] ?? 0];
  if (!name) return transaction.objectStore('files').get([id, file]);
  const bytes = new Uint8Array(size);
  for (let index = 0, at = 0; at < size; index++) {
    const chunk = await transaction.objectStore('files').get([id, name, index]);
    if (!(chunk instanceof Uint8Array))
      throw new TabtrainError('run-damaged', `The saved run "${entry!.record.name}" has lost part of its weights.`);
    bytes.set(chunk, at);
    at += chunk.length;
  }
  return bytes;
}

/** Deletes the chunks of saves that a closed tab left unfinished. No save may be under way. */
export async function dropUnnamedFiles(database: RunDatabase): Promise<void> {
  const transaction = database.transaction(['runs', 'files'], 'readwrite');
  const [runs, files] = [transaction.objectStore('runs'), transaction.objectStore('files')];
  await commit(transaction, async () => {
    for (const [id, name, chunk] of await files.getAllKeys()) {
      if (chunk === 0 && !namesIn(await runs.get(id)).includes(name)) await files.delete(keysOf(id, name));
    }
  });
}
