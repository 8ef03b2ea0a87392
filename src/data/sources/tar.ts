import { hasCode, messageOf, TabtrainError } from '../../common/errors';
import type { JobOptions } from '../../common/progress';
import { checkLimit } from '../limits';
import { cleanPath } from './paths';
import { blobFile, chunksOf, openUnpackedStream, type SourceFile } from './source-file';

/** The files of a tar or tar.gz archive. It has no index, so it is unpacked into blobs, which browsers keep on disk. */
export async function openTar(archive: SourceFile, job: JobOptions): Promise<SourceFile[]> {
  const { createTarDecoder } = await import('modern-tar');
  const subject = `The unpacked size of ${archive.path}, which unlike a zip cannot be read in place,`;
  checkLimit('unpackedBytes', archive.size, subject);
  const files: SourceFile[] = [];
  let unpacked = 0;
  try {
    const entries = (await openUnpackedStream(archive)).pipeThrough(createTarDecoder({ strict: true }));
    for await (const { header, body } of chunksOf(entries)) {
      job.signal?.throwIfAborted();
      checkLimit('unpackedBytes', (unpacked += header.size), subject);
      checkLimit('files', files.length, `The number of files in ${archive.path}`);
      const contents = await new Response(body).blob();
      if (header.type === 'file') files.push(blobFile(cleanPath(header.name), contents));
      job.onProgress?.({ label: `Unpacking ${archive.path}`, done: unpacked, unit: 'bytes' });
    }
  } catch (error) {
    if (job.signal?.aborted || hasCode(error, 'dataset-too-large', 'file-unreadable')) throw error;
    const message = `${archive.path} is not a whole tar archive (${messageOf(error)}). Its download may have broken off.`;
    throw new TabtrainError('bad-archive', message, { cause: error });
  }
  return files;
}
