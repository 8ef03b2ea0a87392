import type { Logger, LogRecord } from './logger';

/**
 * Stores a log's whole content. `path` has forward slashes. The first `kept` bytes are what this logger stored last
 * time, so a writer may append the rest, which lets TensorBoard follow a live run.
 */
export type LogWriter = (path: string, content: Blob, change: { kept: number }) => void | Promise<void>;

export interface FileLoggerOptions {
  /** The file goes to `saveDir/name/version/` within `output`; each part is optional. */
  saveDir?: string;
  name?: string;
  version?: string | number;
  /** Where each flush writes. Without it the log stays in memory, for `file()`. */
  output?: FileSystemDirectoryHandle | LogWriter;
}

async function writeInto(root: FileSystemDirectoryHandle, path: string, content: Blob, kept: number): Promise<void> {
  const names = path.split('/').filter((name) => name !== '' && name !== '.');
  let folder = root;
  for (const name of names.slice(0, -1)) folder = await folder.getDirectoryHandle(name, { create: true });
  const file = await folder.getFileHandle(names.at(-1)!, { create: true });
  const start = kept > 0 && (await file.getFile()).size === kept ? kept : 0;
  const writable = await file.createWritable({ keepExistingData: start > 0 });
  await writable.seek(start);
  await content.slice(start).stream().pipeTo(writable);
}

/** A logger whose result is one file. Its first flush replaces the file, so a resumed run leaves no repeated rows. */
export abstract class FileLogger implements Logger {
  protected readonly records: LogRecord[] = [];
  /** Whether a later `file()` always starts with an earlier one. */
  protected readonly onlyGrows: boolean = false;
  private flushed = { records: 0, bytes: 0 };

  constructor(private readonly options: FileLoggerOptions = {}) {}

  logMetrics(record: LogRecord): void {
    this.records.push(record);
  }

  /** Everything logged so far. */
  abstract file(): File;

  async flush(): Promise<void> {
    const { saveDir, name, version, output } = this.options;
    const count = this.records.length;
    if (!output || count === this.flushed.records) return;
    const file = this.file();
    const run = typeof version === 'number' ? `version_${version}` : version;
    const path = [saveDir, name, run, file.name].filter(Boolean).join('/');
    const kept = this.onlyGrows ? this.flushed.bytes : 0;
    // A write that fails may leave any part of its bytes, so the next one starts over.
    this.flushed.bytes = 0;
    await (typeof output === 'function' ? output(path, file, { kept }) : writeInto(output, path, file, kept));
    this.flushed = { records: count, bytes: file.size };
  }
}
