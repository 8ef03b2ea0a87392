// Remembers the tuner's choices per adapter. Losing them only costs a few seconds, so storage failures are ignored.
import { type IDBPDatabase, openDB } from 'idb';
import type { Backend } from '../backend/backend';

const STORE = 'choices';
/** Part of every key: raise it when variants change, and older choices are measured anew. */
const VERSION = 1;

function keyOf({ adapter: { info }, device }: Backend): string {
  return [VERSION, info.vendor, info.architecture, info.device, info.description, ...[...device.features].sort()].join(
    '|',
  );
}

async function withDatabase<T>(work: (database: IDBPDatabase) => Promise<T>): Promise<T | undefined> {
  let database: IDBPDatabase | undefined;
  try {
    database = await openDB('tabtrain-tuning', 1, { upgrade: (created) => void created.createObjectStore(STORE) });
    return await work(database);
  } catch {
    return undefined;
  } finally {
    database?.close();
  }
}

export async function loadChoices(backend: Backend): Promise<Map<string, string>> {
  return new Map(await withDatabase((database) => database.get(STORE, keyOf(backend))));
}

export async function saveChoices(backend: Backend): Promise<void> {
  await withDatabase((database) => database.put(STORE, backend.choices, keyOf(backend)));
}
