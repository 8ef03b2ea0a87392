import type { LocalFile, SourceItem } from './data-source';
import type { JobOptions } from './progress';

/** The files of an `<input type="file">`, with the paths that a folder picker gave them. */
export function pickedFiles(files: Iterable<File>): LocalFile[] {
  return Array.from(files, (file) => ({ path: file.webkitRelativePath || file.name, file }));
}

/**
 * Everything in a drop or paste. A folder comes as a handle where the browser has them, which can be stored to read it
 * again after a reload, and elsewhere as all the files below it.
 * Call it before the event handler's first `await`: the browser empties the `DataTransfer` after that.
 */
export async function droppedItems(transfer: DataTransfer, job: JobOptions = {}): Promise<SourceItem[]> {
  type WithHandle = DataTransferItem & { getAsFileSystemHandle?: () => Promise<FileSystemHandle | null> };
  const items = Array.from(transfer.items as Iterable<WithHandle>).filter((item) => item.kind === 'file');
  const pending = items.map((item) => ({
    entry: item.webkitGetAsEntry(),
    file: item.getAsFile(),
    handle: item.webkitGetAsEntry()?.isDirectory ? item.getAsFileSystemHandle?.().catch(() => null) : undefined,
  }));
  const found: SourceItem[] = [];
  for (const { entry, file, handle } of pending) {
    const directory = await handle;
    if (directory) found.push(directory as FileSystemDirectoryHandle);
    else if (entry?.isDirectory) await walk(entry as FileSystemDirectoryEntry, entry.name, found, job);
    else if (file) found.push({ path: file.name, file });
  }
  return found;
}

async function walk(
  folder: FileSystemDirectoryEntry,
  path: string,
  found: SourceItem[],
  job: JobOptions,
): Promise<void> {
  const reader = folder.createReader();
  // Chromium hands out 100 entries a call, and an empty list at the end.
  for (;;) {
    job.signal?.throwIfAborted();
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) return;
    const files = entries.filter((entry) => entry.isFile) as FileSystemFileEntry[];
    found.push(...(await Promise.all(files.map((entry) => fileOf(entry, `${path}/${entry.name}`)))));
    job.onProgress?.({ label: 'Listing files', done: found.length });
    for (const entry of entries) {
      if (!entry.isDirectory || entry.name.startsWith('.')) continue;
      await walk(entry as FileSystemDirectoryEntry, `${path}/${entry.name}`, found, job);
    }
  }
}

/** A file that cannot be opened, such as a broken link, arrives empty and is listed as unreadable later. */
function fileOf(entry: FileSystemFileEntry, path: string): Promise<LocalFile> {
  return new Promise((resolve) =>
    entry.file(
      (file) => resolve({ path, file }),
      () => resolve({ path, file: new Blob() }),
    ),
  );
}
