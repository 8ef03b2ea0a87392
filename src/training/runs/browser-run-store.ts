import { openDB, type DBSchema, type IDBPDatabase } from 'idb';
import { messageOf, TabtrainError } from '../../common/errors';
import { restoreRunRecord, type RunRecord } from './run-record';
import { RUN_FILES, type RunFile, type RunFileChanges, type RunStore } from './run-store';

/** A run in the history. */
export interface StoredRun extends RunRecord {
  /** The size of its files together. */
  bytes: number;
  files: RunFile[];
  /** Whether some tab is training it now. */
  active: boolean;
}

export interface StorageUsage {
  /** Taken by runs. */
  runBytes: number;
  /** Taken by the whole site, cached weights included, and what the browser allows it. */
  usedBytes?: number;
  quotaBytes?: number;
  /** Whether the browser has promised not to evict it. */
  persistent: boolean;
}

interface Entry {
  record: RunRecord;
  sizes: Partial<Record<RunFile, number>>;
}

interface Layout extends DBSchema {
  runs: { key: string; value: Entry };
  files: { key: [string, RunFile]; value: Blob };
}

const bytesOf = ({ sizes }: Entry): number => Object.values(sizes).reduce((sum, size) => sum + size, 0);

/** Keeps runs in IndexedDB, one transaction a save, with a Web Lock on each run that is being written. */
export class BrowserRunStore implements RunStore {
  private readonly name: string;

  constructor({ name = 'tabtrain-runs' }: { name?: string } = {}) {
    this.name = name;
  }

  async read(id: string): Promise<RunRecord | undefined> {
    const entry = await this.use((database) => database.get('runs', id));
    return entry && restoreRunRecord(entry.record);
  }

  readFile(id: string, file: RunFile): Promise<Blob | undefined> {
    return this.use((database) => database.get('files', [id, file]));
  }

  write(record: RunRecord, files: RunFileChanges): Promise<void> {
    return this.change(record.id, files, (stored) => ({ ...record, name: stored?.name ?? record.name }));
  }

  /** Works on a run that is training, too: later saves keep the name. */
  rename(id: string, name: string): Promise<void> {
    return this.change(id, {}, (stored) => {
      if (!stored) throw new TabtrainError('run-not-found', `There is no saved run "${id}" to rename.`);
      return { ...stored, name };
    });
  }

  /** Fails with `run-locked` while the run is training. */
  async delete(id: string): Promise<void> {
    const release = await this.lock(id);
    try {
      await this.change(id, { best: null, last: null, optimizer: null }, () => undefined);
    } finally {
      await release();
    }
  }

  /** The runs, newest first. One that this version cannot read is left out, and left alone. */
  async list(): Promise<StoredRun[]> {
    const entries = await this.use((database) => database.getAll('runs'));
    const held = new Set((await navigator.locks?.query())?.held?.map(({ name }) => name));
    const runs = entries.flatMap((entry) => {
      try {
        const record = restoreRunRecord(entry.record);
        const files = RUN_FILES.filter((file) => file in entry.sizes);
        return [{ ...record, files, bytes: bytesOf(entry), active: held.has(this.lockName(record.id)) }];
      } catch {
        return [];
      }
    });
    return runs.sort((a, b) => b.createdAt - a.createdAt);
  }

  async usage(): Promise<StorageUsage> {
    const entries = await this.use((database) => database.getAll('runs'));
    const estimate = await navigator.storage?.estimate();
    return {
      runBytes: entries.reduce((sum, entry) => sum + bytesOf(entry), 0),
      usedBytes: estimate?.usage,
      quotaBytes: estimate?.quota,
      persistent: (await navigator.storage?.persisted()) ?? false,
    };
  }

  lock(id: string): Promise<() => Promise<void>> {
    // Pages served over plain HTTP have no locks, and no WebGPU either.
    if (!navigator.locks) return Promise.resolve(async () => {});
    return new Promise((resolve, reject) => {
      const holding: Promise<unknown> = navigator.locks.request(this.lockName(id), { ifAvailable: true }, (lock) => {
        if (!lock)
          return reject(new TabtrainError('run-locked', 'This run is training in another tab. Stop it there first.'));
        return new Promise<void>((release) =>
          resolve(async () => {
            release();
            await holding;
          }),
        );
      });
      holding.catch(reject);
    });
  }

  private lockName(id: string): string {
    return `${this.name}/${id}`;
  }

  private change(
    id: string,
    files: RunFileChanges,
    edit: (stored?: RunRecord) => RunRecord | undefined,
  ): Promise<void> {
    return this.use(async (database) => {
      const transaction = database.transaction(['runs', 'files'], 'readwrite', { durability: 'strict' });
      const [runs, blobs] = [transaction.objectStore('runs'), transaction.objectStore('files')];
      const apply = async (): Promise<void> => {
        const stored = await runs.get(id);
        const sizes = { ...stored?.sizes };
        for (const file of RUN_FILES) {
          const blob = files[file];
          if (blob === undefined) continue;
          await (blob ? blobs.put(blob, [id, file]) : blobs.delete([id, file]));
          if (blob) sizes[file] = blob.size;
          else delete sizes[file];
        }
        const record = edit(stored?.record);
        await (record ? runs.put({ record, sizes }, id) : runs.delete(id));
      };
      const applied = apply().catch((error: unknown) => {
        // A transaction commits what it has unless a request failed, so any other error must end it.
        if (!transaction.error) transaction.abort();
        throw transaction.error ?? error;
      });
      const failure = (await Promise.allSettled([applied, transaction.done])).find(
        ({ status }) => status === 'rejected',
      );
      if (failure) throw transaction.error ?? (failure as PromiseRejectedResult).reason;
    });
  }

  /** Opens the database for one job, so that clearing the site's data never leaves a dead connection. */
  private async use<T>(job: (database: IDBPDatabase<Layout>) => Promise<T>): Promise<T> {
    let database: IDBPDatabase<Layout> | undefined;
    try {
      database = await openDB<Layout>(this.name, 1, {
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
}
