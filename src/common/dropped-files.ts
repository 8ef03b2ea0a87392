import type { LocalFile, SourceItem } from './data-source';
import { isHiddenName } from './hidden-names';
import type { JobOptions } from './progress';

interface ListedFile {
  entry: FileSystemFileEntry;
  path: string;
}

const OPENED_AT_ONCE = 200;

/** The files of an `<input type="file">`, with the paths that a folder picker gave them. */
export function pickedFiles(files: Iterable<File>): LocalFile[] {
  return Array.from(files, (file) => ({ path: file.webkitRelativePath || file.name, file }));
}

/**
 * Everything in a drop or paste. A folder comes as a handle, which can be stored to read it again after a reload, if
 * the browser has one that lists all its files. Otherwise it comes as those files.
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
    if (!entry?.isDirectory) {
      if (file) found.push({ path: file.name, file });
      continue;
    }
    const listed: ListedFile[] = [];
    await walk(entry as FileSystemDirectoryEntry, entry.name, listed, job);
    const directory = (await handle) as FileSystemDirectoryHandle | null | undefined;
    // Chromium's handles pass over names that it deems unsafe, such as those with a colon or a quote.
    if (directory && (await countFiles(directory).catch(() => 0)) >= listed.length) {
      found.push(directory);
      continue;
    }
    for (let done = 0; done < listed.length; done += OPENED_AT_ONCE) {
      job.signal?.throwIfAborted();
      job.onProgress?.({ label: 'Opening files', done, total: listed.length });
      found.push(...(await Promise.all(listed.slice(done, done + OPENED_AT_ONCE).map(fileOf))));
    }
  }
  return found;
}

async function walk(
  folder: FileSystemDirectoryEntry,
  path: string,
  listed: ListedFile[],
  job: JobOptions,
): Promise<void> {
  const reader = folder.createReader();
  // Chromium hands out 100 entries a call, and an empty list at the end.
  for (;;) {
    job.signal?.throwIfAborted();
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) return;
    for (const entry of entries.filter(({ name }) => !isHiddenName(name))) {
      const inner = `${path}/${entry.name}`;
      if (entry.isDirectory) await walk(entry as FileSystemDirectoryEntry, inner, listed, job);
      else listed.push({ entry: entry as FileSystemFileEntry, path: inner });
    }
    job.onProgress?.({ label: 'Listing files', done: listed.length });
  }
}

async function countFiles(folder: FileSystemDirectoryHandle): Promise<number> {
  let count = 0;
  for await (const handle of folder.values()) {
    if (isHiddenName(handle.name)) continue;
    count += handle.kind === 'file' ? 1 : await countFiles(handle as FileSystemDirectoryHandle);
  }
  return count;
}

/** A file that cannot be opened, such as a broken link, arrives empty and is listed as unreadable later. */
function fileOf({ entry, path }: ListedFile): Promise<LocalFile> {
  return new Promise((resolve) =>
    entry.file(
      (file) => resolve({ path, file }),
      () => resolve({ path, file: new Blob() }),
    ),
  );
}
