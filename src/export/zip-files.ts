import type { JobOptions } from '../common/progress';
import type { ExportedFile } from './exporter';

/** Packs files into one zip archive. They are stored as they are, since weights and images hardly compress. */
export async function zipFiles(files: readonly ExportedFile[], { signal, onProgress }: JobOptions = {}): Promise<Blob> {
  const { BlobReader, BlobWriter, ZipWriter } = await import('@zip.js/zip.js');
  const zip = new ZipWriter(new BlobWriter('application/zip'), { level: 0, useWebWorkers: false });
  for (const [index, { path, data }] of files.entries()) {
    signal?.throwIfAborted();
    onProgress?.({ label: 'Packing the files', done: index, total: files.length });
    await zip.add(path, new BlobReader(data));
  }
  return zip.close();
}
