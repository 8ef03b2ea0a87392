// zip.js makes several reads and a chain of streams for each entry, and keeps kilobytes about it. For the tens of
// thousands of small files in a dataset, one read and one call to inflate are enough.
import type { FileEntry } from '@zip.js/zip.js';
import { messageOf, TabtrainError } from '../../common/errors';
import { cleanPath } from './paths';
import type { SeekableFile, SourceFile } from './source-file';

const [STORED, DEFLATED] = [0, 8];
/** Inflating more than this at once would hold up the thread. */
const SMALL_BYTES = 2 ** 20;
const LOCAL_HEADER = { signature: 0x04034b50, bytes: 30, nameLengthAt: 26, extraLengthAt: 28 };
/** Room for the name and the extra fields, whose lengths only the local header tells. */
const USUAL_HEADER_BYTES = 512;

export function isSmallAndPlain({ compressionMethod, compressedSize, uncompressedSize }: FileEntry): boolean {
  return [STORED, DEFLATED].includes(compressionMethod) && Math.max(compressedSize, uncompressedSize) <= SMALL_BYTES;
}

export function smallEntryFile(
  archive: SeekableFile,
  { filename, offset, compressionMethod, compressedSize, uncompressedSize: size }: FileEntry,
): SourceFile {
  const unpack = async (): Promise<Uint8Array<ArrayBuffer>> => {
    const span = await archive.readRange(offset, offset + USUAL_HEADER_BYTES + compressedSize);
    const header = new DataView(span.buffer, span.byteOffset, span.length);
    if (header.getUint32(0, true) !== LOCAL_HEADER.signature) throw new Error('its header is missing');
    const start =
      LOCAL_HEADER.bytes +
      header.getUint16(LOCAL_HEADER.nameLengthAt, true) +
      header.getUint16(LOCAL_HEADER.extraLengthAt, true);
    const end = start + compressedSize;
    const packed =
      end <= span.length ? span.subarray(start, end) : await archive.readRange(offset + start, offset + end);
    if (compressionMethod === STORED) return packed.slice();
    const { inflateSync } = await import('fflate');
    const contents = inflateSync(packed, { out: new Uint8Array(size) });
    if (contents.length !== size) throw new Error(`expected ${size} bytes, and it has ${contents.length}`);
    return contents as Uint8Array<ArrayBuffer>;
  };
  const bytes = (): Promise<Uint8Array<ArrayBuffer>> =>
    unpack().catch((error: unknown) => {
      throw new TabtrainError(
        'file-unreadable',
        `${filename} cannot be read from ${archive.path}: ${messageOf(error)}`,
      );
    });
  return { path: cleanPath(filename), size, bytes, read: async () => new Blob([await bytes()]) };
}
