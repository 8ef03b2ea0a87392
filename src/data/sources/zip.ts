import type { FileEntry } from '@zip.js/zip.js';
import { hasCode, messageOf, TabtrainError } from '../../common/errors';
import type { JobOptions } from '../../common/progress';
import { zipReaderOf } from '../../common/zip-reader';
import { checkLimit } from '../limits';
import { cleanPath } from './paths';
import { seekable, type SourceFile } from './source-file';
import { isSmallAndPlain, smallEntryFile } from './zip-entry';

const strictUtf8 = new TextDecoder('utf-8', { fatal: true });

/** macOS and Linux write UTF-8 names without saying so. Anything else is left to the zip's own code page. */
function decodeName(bytes: Uint8Array): string | undefined {
  try {
    return strictUtf8.decode(bytes);
  } catch {
    return undefined;
  }
}

/** The files of a zip archive, by their paths inside it. Only its index is read now. */
export async function openZip(archive: SourceFile, job: JobOptions): Promise<SourceFile[]> {
  if (!archive.readRange) checkLimit('unpackedBytes', archive.size, `The size of ${archive.path}, a zip in a zip,`);
  const source = await seekable(archive);
  const reader = await zipReaderOf(source, { decodeText: decodeName });
  const files: SourceFile[] = [];
  let unzipped = 0;
  try {
    for await (const entry of reader.getEntriesGenerator()) {
      job.signal?.throwIfAborted();
      if (entry.directory) continue;
      if (entry.encrypted) {
        throw new TabtrainError('bad-archive', `${archive.path} is protected by a password. Unpack it first.`);
      }
      files.push(isSmallAndPlain(entry) ? smallEntryFile(source, entry) : entryFile(entry));
      checkLimit('files', files.length, `The number of files in ${archive.path}`);
      checkLimit('unzippedBytes', (unzipped += entry.uncompressedSize), `The unzipped size of ${archive.path}`);
      if (files.length % 2000 === 0) job.onProgress?.({ label: `Listing ${archive.path}`, done: files.length });
    }
  } catch (error) {
    if (job.signal?.aborted || hasCode(error, 'bad-archive', 'dataset-too-large', 'file-unreadable')) throw error;
    const message = `${archive.path} is not a whole zip archive (${messageOf(error)}). Its download may have broken off.`;
    throw new TabtrainError('bad-archive', message, { cause: error });
  }
  return files;
}

function entryFile(entry: FileEntry): SourceFile {
  return {
    path: cleanPath(entry.filename),
    size: entry.uncompressedSize,
    read: async () => new Blob([await entry.arrayBuffer({ checkSignature: true })]),
    async stream() {
      let fail: (error: unknown) => void;
      const { readable, writable } = new TransformStream<Uint8Array, Uint8Array>({
        start: (controller) => void (fail = (error) => controller.error(error)),
      });
      entry.getData(writable, { checkSignature: true }).catch((error: unknown) => fail(error));
      return readable;
    },
  };
}
