import type { RemoteFile } from '../../common/data-source';
import { messageOf, TabtrainError } from '../../common/errors';
import type { SourceFile } from './source-file';

const PARTIAL_CONTENT = 206;

export function remoteFile(path: string, { url, size }: RemoteFile): SourceFile {
  const request = async (headers?: HeadersInit): Promise<Response> => {
    const response = await fetch(url, { headers, cache: 'no-store' }).catch((error: unknown) => {
      throw new TabtrainError('file-unreadable', `${path} could not be fetched: ${messageOf(error)}.`);
    });
    if (response.ok) return response;
    throw new TabtrainError('file-unreadable', `${path} could not be fetched: HTTP ${response.status}.`);
  };
  /** From a server that ignores `Range`. Only archives are kept, since they are read in many parts. */
  let whole: Blob | undefined;
  return {
    path,
    size,
    read: async () => whole ?? (await request()).blob(),
    stream: async () => (await request()).body ?? new Blob().stream(),
    async readRange(start, end) {
      const last = Math.min(end, size) - 1;
      if (last < start) return new Uint8Array();
      let blob = whole;
      if (!blob) {
        const isWhole = start === 0 && end >= size;
        const response = await request(isWhole ? undefined : { Range: `bytes=${start}-${last}` });
        if (isWhole || response.status === PARTIAL_CONTENT) return new Uint8Array(await response.arrayBuffer());
        blob = await response.blob();
        if (/\.(zip|parquet)$/i.test(path)) whole = blob;
      }
      return new Uint8Array(await blob.slice(start, end).arrayBuffer());
    },
  };
}
