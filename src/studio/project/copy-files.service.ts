import type { LocalFile, SourceItem } from '../../common/data-source';
import { TabtrainError } from '../../common/errors';
import { localFilesOf } from './local-files';
import { deleteItems, writeItems } from './storage';

const LIMITS = { files: 25_000, bytes: 2 ** 30 };
/** Of the free storage. The rest is for runs. */
const LARGEST_SHARE = 0.5;
/** Small transactions, so that saving a label never waits long behind one. */
const BATCH = { files: 50, bytes: 2 ** 24 };

async function listWithinLimits(items: readonly SourceItem[]): Promise<LocalFile[]> {
  const { quota = Infinity, usage = 0 } = (await navigator.storage?.estimate()) ?? {};
  let room = Math.min(LIMITS.bytes, LARGEST_SHARE * (quota - usage));
  const files: LocalFile[] = [];
  for await (const file of localFilesOf(items)) {
    if (files.push(file) > LIMITS.files || (room -= file.file.size) < 0)
      throw new TabtrainError('too-large', 'They are too large to keep in the browser.');
  }
  return files;
}

/** Stores a project's files, all or none. */
export async function copyFiles(id: string, items: readonly SourceItem[]): Promise<void> {
  const files = await listWithinLimits(items);
  try {
    await deleteItems(id);
    for (let first = 0, end = 0; first < files.length; first = end) {
      for (let bytes = 0; end < files.length && end - first < BATCH.files && bytes < BATCH.bytes; end++)
        bytes += files[end].file.size;
      await writeItems(id, files.slice(first, end), first);
    }
  } catch (error) {
    // Labels matter more than a part of the images.
    await deleteItems(id).catch(() => undefined);
    throw error;
  }
}
