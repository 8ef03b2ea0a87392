import type { DataSource, SourceItem } from '../../common/data-source';
import { TabtrainError } from '../../common/errors';
import { isHiddenName } from '../../common/hidden-names';
import type { JobOptions } from '../../common/progress';
import { checkLimit } from '../limits';
import { mapWithProgress } from '../map-with-progress';
import { cleanPath, partsOf } from './paths';
import { remoteFile } from './remote-file';
import { blobFile, type SourceFile } from './source-file';

interface FoundHandle {
  path: string;
  handle: FileSystemFileHandle;
}

/** Every file of a source in the order given, with folders walked and archives still closed. */
export async function collectFiles(source: DataSource, job: JobOptions): Promise<SourceFile[]> {
  const files: SourceFile[] = [];
  for (const item of itemsOf(source)) {
    if (item instanceof Blob) files.push(blobFile(cleanPath(item.webkitRelativePath || item.name || 'file'), item));
    else if ('url' in item) files.push(remoteFile(cleanPath(item.path), item));
    else if ('file' in item) files.push(blobFile(cleanPath(item.path), item.file));
    else if (item.kind === 'file') files.push(await openHandle({ path: item.name, handle: item }));
    else for (const file of await readFolder(item, job)) files.push(file);
    checkLimit('files', files.length, 'The number of files');
  }
  return files;
}

function* itemsOf(source: DataSource): Generator<SourceItem> {
  const value: unknown = source;
  if (typeof value === 'object' && value !== null) {
    if (Symbol.iterator in value) {
      for (const inner of value as Iterable<DataSource>) yield* itemsOf(inner);
      return;
    }
    if (value instanceof Blob || 'kind' in value || ('path' in value && ('file' in value || 'url' in value))) {
      yield value as SourceItem;
      return;
    }
  }
  throw new TabtrainError(
    'bad-source',
    'Expected a source of files, { path, file }, { path, url, size } or folder handles, ' +
      `but received ${typeof value === 'string' ? `the text "${value}". A page cannot open a path` : String(value)}.`,
  );
}

async function readFolder(root: FileSystemDirectoryHandle, job: JobOptions): Promise<SourceFile[]> {
  const found: FoundHandle[] = [];
  const walk = async (folder: FileSystemDirectoryHandle, path: string): Promise<void> => {
    checkLimit('folderDepth', partsOf(path).length, `The depth of ${path}`);
    for await (const handle of folder.values()) {
      job.signal?.throwIfAborted();
      if (isHiddenName(handle.name)) continue;
      const inner = `${path}/${handle.name}`;
      if (handle.kind === 'directory') await walk(handle as FileSystemDirectoryHandle, inner);
      else found.push({ path: inner, handle: handle as FileSystemFileHandle });
      checkLimit('files', found.length, `The number of files in ${root.name}`);
      if (found.length % 500 === 0) job.onProgress?.({ label: 'Listing files', done: found.length });
    }
  };
  await walk(root, root.name).catch((error: unknown) => {
    if (!(error instanceof DOMException) || job.signal?.aborted) throw error;
    const message = `The folder ${root.name} cannot be read (${error.name}). Choose it again.`;
    throw new TabtrainError('file-unreadable', message, { cause: error });
  });
  return mapWithProgress(found, 'Listing files', job, openHandle);
}

/** A file that cannot be opened arrives empty, and is listed as unreadable later. */
async function openHandle({ path, handle }: FoundHandle): Promise<SourceFile> {
  return blobFile(cleanPath(path), await handle.getFile().catch(() => new Blob()));
}
