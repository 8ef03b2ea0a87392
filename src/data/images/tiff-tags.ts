import type { ByteReader } from './byte-reader';

export const TIFF_TAG = { width: 256, height: 257, orientation: 274 };

const [SHORT, LONG] = [3, 4];

/** The first directory of a TIFF structure, which is also what EXIF data is. */
export interface TiffDirectory {
  /** The tags that hold one integer. */
  tags: Map<number, number>;
  /** Where the pointer to the next directory lies. */
  end: number;
}

export async function readTiffDirectory(reader: ByteReader, start = 0): Promise<TiffDirectory> {
  const header = await reader.view(start, 8);
  const little = header.getUint8(0) === 0x49;
  if (header.getUint16(2, little) !== 42) throw new Error('BigTIFF is not supported; save it as an ordinary TIFF');
  const offset = start + header.getUint32(4, little);
  const count = (await reader.view(offset, 2)).getUint16(0, little);
  const entries = await reader.view(offset + 2, count * 12);
  const tags = new Map<number, number>();
  for (let entry = 0; entry < count * 12; entry += 12) {
    const [tag, type] = [entries.getUint16(entry, little), entries.getUint16(entry + 2, little)];
    if (entries.getUint32(entry + 4, little) !== 1) continue;
    if (type === SHORT) tags.set(tag, entries.getUint16(entry + 8, little));
    if (type === LONG) tags.set(tag, entries.getUint32(entry + 8, little));
  }
  return { tags, end: offset + 2 + count * 12 };
}

export function orientationOf({ tags }: TiffDirectory): number {
  const orientation = tags.get(TIFF_TAG.orientation) ?? 1;
  return orientation >= 1 && orientation <= 8 ? orientation : 1;
}

/** The orientation in a block of EXIF data. Damaged metadata is no reason to refuse a picture, so it gives 1. */
export async function readExifOrientation(reader: ByteReader, start: number): Promise<number> {
  const hasPrefix = (await reader.bytes(start, 1))[0] === 'E'.charCodeAt(0);
  return readTiffDirectory(reader, hasPrefix ? start + 6 : start).then(orientationOf, () => 1);
}
