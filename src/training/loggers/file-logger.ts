import type { Logger, LogRecord } from './logger';

/** Stores a log's whole content. `path` has forward slashes. */
export type LogWriter = (path: string, content: Blob) => void | Promise<void>;

export interface FileLoggerOptions {
  /** The file goes to `saveDir/name/version/` within `output`; each part is optional. */
  saveDir?: string;
  name?: string;
  version?: string | number;
  /** Where each flush writes. Without it the log stays in memory, for `file()`. */
  output?: FileSystemDirectoryHandle | LogWriter;
}

async function writeInto(root: FileSystemDirectoryHandle, path: string, content: Blob): Promise<void> {
  const names = path.split('/').filter((name) => name !== '' && name !== '.');
  let folder = root;
  for (const name of names.slice(0, -1)) folder = await folder.getDirectoryHandle(name, { create: true });
  const file = await folder.getFileHandle(names.at(-1)!, { create: true });
  await content.stream().pipeTo(await file.createWritable());
}

/** A logger whose result is one file. A flush rewrites it whole, so a resumed run leaves no repeated rows. */
export abstract class FileLogger implements Logger {
  protected readonly records: LogRecord[] = [];
  private flushedCount = 0;

  constructor(private readonly options: FileLoggerOptions = {}) {}

  logMetrics(record: LogRecord): void {
    this.records.push(record);
  }

  /** Everything logged so far. */
  abstract file(): File;

  async flush(): Promise<void> {
    const { saveDir, name, version, output } = this.options;
    const count = this.records.length;
    if (!output || count === this.flushedCount) return;
    const file = this.file();
    const run = typeof version === 'number' ? `version_${version}` : version;
    const path = [saveDir, name, run, file.name].filter(Boolean).join('/');
    await (typeof output === 'function' ? output(path, file) : writeInto(output, path, file));
    this.flushedCount = count;
  }
}
