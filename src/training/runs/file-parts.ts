// A Blob's bytes are held by the browser, outside the page's heap, until the garbage collector happens to find the
// small object that stands for them. A large model's saves fill that storage long before then, and Blobs that are made
// afterwards cannot be read. So a save travels as ordinary byte arrays.
import { TabtrainError } from '../../common/errors';

/** A file as byte arrays that follow each other. */
export type FileParts = readonly Uint8Array<ArrayBuffer>[];

export function sizeOfFile(file: Blob | FileParts): number {
  return file instanceof Blob ? file.size : file.reduce((size, part) => size + part.length, 0);
}

/** A file in pieces of `length` bytes, the last one shorter. The next piece may overwrite the one before it. */
export async function* piecesOf(file: Blob | FileParts, length: number): AsyncGenerator<Uint8Array<ArrayBuffer>> {
  if (file instanceof Blob) {
    for (let at = 0; at < file.size; at += length)
      yield new Uint8Array(await file.slice(at, at + length).arrayBuffer());
    return;
  }
  const piece = new Uint8Array(Math.min(length, sizeOfFile(file)));
  let filled = 0;
  for (const part of file) {
    for (let at = 0; at < part.length;) {
      const taken = part.subarray(at, at + piece.length - filled);
      piece.set(taken, filled);
      [at, filled] = [at + taken.length, (filled + taken.length) % piece.length];
      if (filled === 0) yield piece;
    }
  }
  if (filled > 0) yield piece.slice(0, filled);
}

/** A Blob that is known to be readable: one that the browser has no room for fails only when it is read. */
export async function readableBlob(parts: FileParts): Promise<Blob> {
  const blob = new Blob([...parts], { type: 'application/octet-stream' });
  await blob
    .slice(-1)
    .arrayBuffer()
    .catch((cause: unknown) => {
      const megabytes = Math.ceil(blob.size / 1e6);
      const message = `The browser has no room for a file of ${megabytes} MB. Close other tabs, or try again shortly.`;
      throw new TabtrainError('storage-full', message, { cause });
    });
  return blob;
}
