import type { FileParts } from './file-parts';
import type { RunRecord } from './run-record';

/** `best` and `last` are checkpoints. `optimizer` is kept only while a run can be resumed. */
export const RUN_FILES = ['best', 'last', 'optimizer'] as const;
export type RunFile = (typeof RUN_FILES)[number];

/** The files that changed in a save: content replaces the stored one, null removes it, and the others stay. */
export type RunFileChanges<Content = Blob> = Partial<Record<RunFile, Content | null>>;

/** Where a trainer keeps runs. `BrowserRunStore` uses IndexedDB; the command line uses a folder. */
export interface RunStore {
  /** The record as it was written (it is plain JSON), or undefined for an unknown run. */
  read(id: string): Promise<unknown>;
  readFile(id: string, file: RunFile): Promise<Blob | undefined>;
  /** All or nothing: after a failure or a crash the previous save is whole. No room is the error `storage-full`. */
  write(record: RunRecord, files: RunFileChanges): Promise<void>;
  /** Takes the sole right to write a run and returns its release. A taken run is the error `run-locked`. */
  lock(id: string): Promise<() => void | Promise<void>>;
}

/** A store that needs no Blobs, which the browser frees only when the garbage collector runs. See file-parts.ts. */
export interface ByteRunStore extends RunStore {
  /** Having this method says that `write` takes byte arrays too. */
  readBytes(id: string, file: RunFile): Promise<Uint8Array | undefined>;
  write(record: RunRecord, files: RunFileChanges<Blob | FileParts>): Promise<void>;
}

export function takesBytes(store: RunStore): store is ByteRunStore {
  return 'readBytes' in store;
}
