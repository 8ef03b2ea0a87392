import type { ZipReader, ZipReaderConstructorOptions } from '@zip.js/zip.js';

export interface ByteRanges {
  size: number;
  /** The bytes in [start, end). */
  readRange(start: number, end: number): Promise<Uint8Array>;
}

const END_RECORD = { signature: 0x06054b50, bytes: 22, directoryOffsetAt: 16 };
const ZIP64_LOCATOR = { signature: 0x07064b50, bytes: 20 };

/** Where the end record gives the directory's offset, if Zip64 records lie before it. */
async function offsetFieldBehindZip64(archive: ByteRanges): Promise<number | undefined> {
  const length = ZIP64_LOCATOR.bytes + END_RECORD.bytes;
  if (archive.size < length) return undefined;
  const { buffer, byteOffset, byteLength } = await archive.readRange(archive.size - length, archive.size);
  if (byteLength < length) return undefined;
  const tail = new DataView(buffer, byteOffset, byteLength);
  const isZip64 =
    tail.getUint32(0, true) === ZIP64_LOCATOR.signature &&
    tail.getUint32(ZIP64_LOCATOR.bytes, true) === END_RECORD.signature;
  return isZip64 ? archive.size - END_RECORD.bytes + END_RECORD.directoryOffsetAt : undefined;
}

/**
 * A zip.js reader that honours Zip64 records where an archive does not need them, as `torch.save` writes them. By itself
 * zip.js takes their 76 bytes for data before the archive whenever a directory entry starts 76 bytes in, and loses the
 * directory. So it is shown an end record whose offset is all ones, which means "see the Zip64 record".
 */
export async function zipReaderOf(
  archive: ByteRanges,
  options: ZipReaderConstructorOptions = {},
): Promise<ZipReader<undefined>> {
  const [zip, field] = await Promise.all([import('@zip.js/zip.js'), offsetFieldBehindZip64(archive)]);
  class RangeReader extends zip.Reader<undefined> {
    override size = archive.size;
    override async readUint8Array(start: number, length: number): Promise<Uint8Array> {
      const bytes = await archive.readRange(start, start + length);
      if (field === undefined || start + length <= field || start >= field + 4) return bytes;
      return new Uint8Array(bytes).fill(0xff, Math.max(0, field - start), field + 4 - start);
    }
  }
  return new zip.ZipReader(new RangeReader(undefined), { useWebWorkers: false, ...options });
}
