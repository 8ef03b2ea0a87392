import { hasCode, TabtrainError } from '../../common/errors';
import { surrenderDiskCaches } from '../../data/loading/disk-cache';
import { type FileParts, readableBlob, sizeOfFile } from './file-parts';
import {
  commit,
  dropUnnamedFiles,
  type Entry,
  keysOf,
  namesIn,
  readStoredFile,
  type RunDatabase,
  stageFile,
  withDatabase,
} from './run-database';
import { restoreRunRecord, type RunRecord } from './run-record';
import { RUN_FILES, type ByteRunStore, type RunFile, type RunFileChanges } from './run-store';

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

/** For each file that changes, where its chunks wait, or null if it is removed. */
type StagedFiles = RunFileChanges<{ name: string; size: number }>;

const bytesOf = ({ sizes }: Entry): number => Object.values(sizes).reduce((sum, size) => sum + size, 0);

/**
 * Keeps runs in IndexedDB, with a Web Lock on each run that is being written. A save replaces the one before it only
 * after it has been read back.
 *
 * @example
 * const store = new BrowserRunStore();
 * await new AutoTrainer({ store }).fit(model, data, { runId: 'pets' });
 * const best = await loadFromCheckpoint(await store.readFile('pets', 'best'));
 */
export class BrowserRunStore implements ByteRunStore {
  private readonly name: string;
  private isTidy = false;

  constructor({ name = 'tabtrain-runs' }: { name?: string } = {}) {
    this.name = name;
  }

  async read(id: string): Promise<RunRecord | undefined> {
    const entry = await this.use((database) => database.get('runs', id));
    return entry && restoreRunRecord(entry.record);
  }

  async readFile(id: string, file: RunFile): Promise<Blob | undefined> {
    const content = await this.use((database) => readStoredFile(database, id, file));
    return content instanceof Uint8Array ? readableBlob([content]) : content;
  }

  readBytes(id: string, file: RunFile): Promise<Uint8Array | undefined> {
    return this.use(async (database) => {
      const content = await readStoredFile(database, id, file);
      return content instanceof Blob ? new Uint8Array(await content.arrayBuffer()) : content;
    });
  }

  async write(record: RunRecord, files: RunFileChanges<Blob | FileParts>): Promise<void> {
    if (!this.isTidy) await this.tidy();
    const attempt = (): Promise<void> => this.use((database) => this.save(database, record, files));
    const save = (): Promise<void> =>
      attempt().catch(async (error: unknown) => {
        // Cached images can be decoded again, and a run cannot.
        if (hasCode(error, 'storage-full') && (await surrenderDiskCaches())) return attempt();
        throw error;
      });
    return navigator.locks ? navigator.locks.request(this.name, { mode: 'shared' }, save) : save();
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
      await this.tidy();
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

  /** Every save shares the store's own lock, so whoever has it alone knows that none is under way. */
  private async tidy(): Promise<void> {
    await navigator.locks?.request(this.name, { ifAvailable: true }, async (lock) => {
      if (lock) await this.use(dropUnnamedFiles);
      this.isTidy = lock !== null;
    });
  }

  private async save(database: RunDatabase, record: RunRecord, files: RunFileChanges<Blob | FileParts>): Promise<void> {
    const names = new Map<Blob | FileParts, string>();
    const staged: StagedFiles = {};
    try {
      for (const file of RUN_FILES) {
        const content = files[file];
        if (content && !names.has(content)) {
          names.set(content, crypto.getRandomValues(new Uint32Array(2)).join('-'));
          await stageFile(database, record.id, names.get(content)!, content);
        }
        staged[file] = content && { name: names.get(content)!, size: sizeOfFile(content) };
      }
      await this.change(record.id, staged, (stored) => ({ ...record, name: stored?.name ?? record.name }), database);
    } catch (error) {
      // What cannot be deleted now is left to the next tidying.
      for (const name of names.values())
        await database.delete('files', keysOf(record.id, name)).catch(() => (this.isTidy = false));
      throw error;
    }
  }

  /** `database` is the connection that staged the files: if the site's data has been cleared since, it is closed. */
  private async change(
    id: string,
    staged: StagedFiles,
    edit: (stored?: RunRecord) => RunRecord | undefined,
    database?: RunDatabase,
  ): Promise<void> {
    if (!database) return this.use((opened) => this.change(id, staged, edit, opened));
    const transaction = database.transaction(['runs', 'files'], 'readwrite', { durability: 'strict' });
    const [runs, files] = [transaction.objectStore('runs'), transaction.objectStore('files')];
    await commit(transaction, async () => {
      const stored = await runs.get(id);
      const [sizes, names] = [{ ...stored?.sizes }, { ...stored?.names }];
      for (const file of RUN_FILES) {
        const change = staged[file];
        if (change) [sizes[file], names[file]] = [change.size, change.name];
        else if (change === null) for (const field of [sizes, names]) delete field[file];
      }
      const record = edit(stored?.record);
      const entry = record && { record, sizes, names };
      await (entry ? runs.put(entry, id) : runs.delete(id));
      for (const name of namesIn(stored)) if (!namesIn(entry).includes(name)) await files.delete(keysOf(id, name));
    });
  }

  private use<T>(job: (database: RunDatabase) => Promise<T>): Promise<T> {
    return withDatabase(this.name, job);
  }
}
