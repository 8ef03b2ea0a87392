import { hasCode, messageOf, TabtrainError } from '../../common/errors';
import type { StateDict } from '../../common/host-tensor';
import { readWeights, safetensorsParts } from '../../weights';
import type { Reporter } from '../fit/reporter';
import { type FileParts, readableBlob } from './file-parts';
import { restoreRunRecord, type RunRecord } from './run-record';
import { RUN_FILES, type RunFile, type RunFileChanges, type RunStore, takesBytes } from './run-store';

/** The contents of a safetensors file. They must not change once they are kept. */
export interface SavedFile {
  tensors: StateDict;
  metadata?: Record<string, string>;
}

export type RunFiles = Partial<Record<RunFile, SavedFile>>;

/** One consistent moment of a run, off the GPU. */
export interface Snapshot {
  record: RunRecord;
  files: RunFiles;
}

/** Weights of more bytes than this can take longer to store than an epoch takes to train. */
const LARGE_BYTES = 32 * 2 ** 20;

const isLarge = (file?: SavedFile): boolean =>
  [...(file?.tensors.values() ?? [])].reduce((bytes, { data }) => bytes + data.byteLength, 0) > LARGE_BYTES;

const partsOf = ({ tensors, metadata }: SavedFile): FileParts => safetensorsParts(tensors, metadata);

/**
 * Holds a run's latest snapshot in memory, to recover from, and copies it to the store while training goes on.
 * A store that fails never ends a run: the next save tries again with all that is missing.
 */
export class RunKeeper {
  private latest?: Snapshot;
  /**
   * The files in the store, without keeping them in memory; null for one that it lacks. Unknown until the first write
   * or load, as a new run may replace an old one of the same id.
   */
  private stored?: Record<string, WeakSet<SavedFile> | null>;
  private writing: Promise<void> = Promise.resolve();
  private isWriting = false;
  private isBehind = false;
  private failure?: string;

  constructor(
    private readonly reporter: Reporter,
    private readonly store?: RunStore,
  ) {}

  get snapshot(): Snapshot | undefined {
    return this.latest;
  }

  /** A copy of the kept tensors. Before any validation, the last weights are also the best. */
  async tensorsOf(which: RunFile): Promise<StateDict | undefined> {
    const files = this.latest?.files;
    const file = files?.[which] ?? (which === 'best' ? files?.last : undefined);
    // Weights that are loaded may share memory with what they were loaded from.
    return file && new Map([...file.tensors].map(([key, { shape, data }]) => [key, { shape, data: data.slice() }]));
  }

  async blobOf(which: RunFile): Promise<Blob | undefined> {
    const file = this.latest?.files[which];
    return file && readableBlob(partsOf(file));
  }

  /** Takes up a stored run. */
  async load(id: string): Promise<Snapshot> {
    const { store } = this;
    const stored = await store?.read(id);
    if (!store || !stored) throw new TabtrainError('run-not-found', `There is no saved run "${id}" to resume.`);
    const record = restoreRunRecord(stored);
    const files: RunFiles = {};
    for (const file of RUN_FILES) {
      const content = await (takesBytes(store) ? store.readBytes(id, file) : store.readFile(id, file));
      if (content) files[file] = await readWeights(content, `The "${file}" file of the saved run`);
    }
    if (!files.last) throw new TabtrainError('run-damaged', `The saved run "${record.name}" has lost its weights.`);
    this.noteStored(files);
    return (this.latest = { record, files });
  }

  /**
   * Files that are not named stay; `undefined` removes one. A small model waits for the save before this one. A large
   * one goes on, and the store gets whichever snapshot is the latest when it is free.
   */
  async keep(record: RunRecord, files: RunFiles = {}): Promise<void> {
    const snapshot = {
      record: structuredClone({ ...record, updatedAt: Date.now() }),
      files: { ...this.latest?.files, ...files },
    };
    this.latest = snapshot;
    if (this.isWriting && isLarge(snapshot.files.last)) return void (this.isBehind = true);
    await this.writing;
    this.writing = this.catchUp();
    // Only a callback can make it fail, and that surfaces at the next wait.
    this.writing.catch(() => undefined);
  }

  flush(): Promise<void> {
    return this.writing;
  }

  private async catchUp(): Promise<void> {
    this.isWriting = true;
    try {
      do {
        this.isBehind = false;
        await this.write(this.latest!);
      } while (this.isBehind);
    } finally {
      this.isWriting = false;
    }
  }

  private async write({ record, files }: Snapshot): Promise<void> {
    const { store } = this;
    if (!store) return;
    try {
      if (takesBytes(store)) await store.write(record, await this.changesIn(files, async (file) => partsOf(file)));
      else await store.write(record, await this.changesIn(files, (file) => readableBlob(partsOf(file))));
    } catch (error) {
      return this.reportFailure(error);
    }
    this.noteStored(files);
    this.failure = undefined;
    this.reporter.emit({ type: 'saved', runId: record.id, epoch: record.state.epoch, step: record.state.step });
  }

  /** An epoch that is both the last and the best gives one content under two names, which a store may keep once. */
  private async changesIn<Content>(
    files: RunFiles,
    serialise: (file: SavedFile) => Promise<Content>,
  ): Promise<RunFileChanges<Content>> {
    const contents = new Map<SavedFile, Content>();
    const changes: RunFileChanges<Content> = {};
    for (const name of RUN_FILES) {
      const [file, stored] = [files[name], this.stored?.[name]];
      if (file ? stored?.has(file) : stored === null) continue;
      if (file && !contents.has(file)) contents.set(file, await serialise(file));
      changes[name] = file ? contents.get(file) : null;
    }
    return changes;
  }

  private noteStored(files: RunFiles): void {
    this.stored = Object.fromEntries(RUN_FILES.map((name) => [name, files[name] ? new WeakSet([files[name]]) : null]));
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
