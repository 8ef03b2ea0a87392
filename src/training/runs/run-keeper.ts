import { hasCode, messageOf, TabtrainError } from '../../common/errors';
import type { Reporter } from '../fit/reporter';
import { restoreRunRecord, type RunRecord } from './run-record';
import { RUN_FILES, type RunFile, type RunFileChanges, type RunStore } from './run-store';

export type RunFiles = Partial<Record<RunFile, Blob>>;

/** One consistent moment of a run, off the GPU. */
export interface Snapshot {
  record: RunRecord;
  files: RunFiles;
}

/**
 * Holds a run's latest snapshot in memory, to recover from, and copies it to the store while training goes on.
 * A store that fails never ends a run: the next save tries again with all that is missing.
 */
export class RunKeeper {
  private latest?: Snapshot;
  /** Unknown until the first write or load, as a new run may replace an old one of the same id. */
  private stored?: RunFiles;
  private writing: Promise<void> = Promise.resolve();
  private failure?: string;

  constructor(
    private readonly reporter: Reporter,
    private readonly store?: RunStore,
  ) {}

  get snapshot(): Snapshot | undefined {
    return this.latest;
  }

  /** Takes up a stored run. */
  async load(id: string): Promise<Snapshot> {
    const { store } = this;
    const stored = await store?.read(id);
    if (!store || !stored) throw new TabtrainError('run-not-found', `There is no saved run "${id}" to resume.`);
    const record = restoreRunRecord(stored);
    const files: RunFiles = {};
    for (const file of RUN_FILES) files[file] = await store.readFile(id, file);
    if (!files.last) throw new TabtrainError('run-damaged', `The saved run "${record.name}" has lost its weights.`);
    this.stored = files;
    return (this.latest = { record, files });
  }

  /** Files that are not named stay; `undefined` removes one. It waits only for the save before this one. */
  async keep(record: RunRecord, files: RunFiles = {}): Promise<void> {
    const snapshot = {
      record: structuredClone({ ...record, updatedAt: Date.now() }),
      files: { ...this.latest?.files, ...files },
    };
    this.latest = snapshot;
    await this.writing;
    this.writing = this.write(snapshot);
    // Only a callback can make it fail, and that surfaces at the next wait.
    this.writing.catch(() => undefined);
  }

  flush(): Promise<void> {
    return this.writing;
  }

  private async write({ record, files }: Snapshot): Promise<void> {
    if (!this.store) return;
    const changes: RunFileChanges = {};
    for (const file of RUN_FILES)
      if (!this.stored || files[file] !== this.stored[file]) changes[file] = files[file] ?? null;
    try {
      await this.store.write(record, changes);
    } catch (error) {
      return this.reportFailure(error);
    }
    [this.stored, this.failure] = [files, undefined];
    this.reporter.emit({ type: 'saved', runId: record.id, epoch: record.state.epoch, step: record.state.step });
  }

  private reportFailure(error: unknown): void {
    const code = hasCode(error, 'storage-full') ? 'storage-full' : 'storage-failed';
    if (code === this.failure) return;
    this.failure = code;
    const kept = this.stored ? 'Its previous save is intact.' : 'Nothing of it is stored yet.';
    this.reporter.notice(
      code,
      `The run could not be saved. ${messageOf(error)} ${kept} Download the checkpoint, or make room.`,
    );
  }
}
