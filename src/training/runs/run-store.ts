import type { RunRecord } from './run-record';

/** `best` and `last` are checkpoints. `optimizer` is kept only while a run can be resumed. */
export const RUN_FILES = ['best', 'last', 'optimizer'] as const;
export type RunFile = (typeof RUN_FILES)[number];

/** The files that changed in a save: a Blob replaces the stored one, null removes it, and the others stay. */
export type RunFileChanges = Partial<Record<RunFile, Blob | null>>;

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
