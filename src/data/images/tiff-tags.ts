import type { ByteReader } from './byte-reader';

export const TIFF_TAG = {
  width: 256,
  height: 257,
  bits: 258,
  compression: 259,
  photometric: 262,
  fillOrder: 266,
  stripOffsets: 273,
  orientation: 274,
  samples: 277,
  rowsPerStrip: 278,
  stripLengths: 279,
  planar: 284,
  faxOptions: 292,
  predictor: 317,
  palette: 320,
  tileWidth: 322,
  tileHeight: 323,
  tileOffsets: 324,
  tileLengths: 325,
  extraSamples: 338,
  sampleFormat: 339,
  jpegTables: 347,
};

export type TiffTag = keyof typeof TIFF_TAG;
export type TiffTags = Partial<Record<TiffTag, number[]>>;

/** The sizes of the unsigned integer types: BYTE, SHORT, LONG, UNDEFINED and LONG8. */
const TYPE_BYTES: Partial<Record<number, number>> = { 1: 1, 3: 2, 4: 4, 7: 1, 16: 8 };
const BIG_TIFF = 43;
const MAX_ENTRIES = 4096;
const MAX_VALUES = 1 << 20;

/** Some tags of the first directory of a TIFF structure, which is also what EXIF data is. */
export async function readTiffTags(reader: ByteReader, wanted: readonly TiffTag[], start = 0): Promise<TiffTags> {
  const header = await reader.view(start, 16);
  const little = header.getUint8(0) === 0x49;
  const integer = (view: DataView, offset: number, bytes: number): number => {
    if (bytes === 8) return Number(view.getBigUint64(offset, little));
    if (bytes === 1) return view.getUint8(offset);
    return bytes === 2 ? view.getUint16(offset, little) : view.getUint32(offset, little);
  };
  const [word, countBytes] = integer(header, 2, 2) === BIG_TIFF ? [8, 8] : [4, 2];
  const entryBytes = 4 + 2 * word;
  const directory = start + integer(header, word, word);
  const count = Math.min(MAX_ENTRIES, integer(await reader.view(directory, countBytes), 0, countBytes));
  const entries = await reader.view(directory + countBytes, count * entryBytes);

  const tags: TiffTags = {};
  for (let entry = 0; entry < count * entryBytes; entry += entryBytes) {
    const name = wanted.find((tag) => TIFF_TAG[tag] === integer(entries, entry, 2));
    const [bytes, length] = [TYPE_BYTES[integer(entries, entry + 2, 2)], integer(entries, entry + 4, word)];
    if (!name || !bytes || length === 0 || name in tags) continue;
    if (length > MAX_VALUES) throw new Error(`its ${name} tag is damaged`);
    const field = entry + 4 + word;
    const offset = bytes * length <= word ? directory + countBytes + field : start + integer(entries, field, word);
    const values = await reader.view(offset, bytes * length);
    tags[name] = Array.from({ length }, (_, index) => integer(values, index * bytes, bytes));
  }
  return tags;
}

export function orientationOf({ orientation: [orientation] = [1] }: TiffTags): number {
  return orientation >= 1 && orientation <= 8 ? orientation : 1;
}

/** The orientation in a block of EXIF data. Damaged metadata is no reason to refuse an image, so it gives 1. */
export async function readExifOrientation(reader: ByteReader, start: number): Promise<number> {
  const hasPrefix = (await reader.bytes(start, 1))[0] === 'E'.charCodeAt(0);
  return readTiffTags(reader, ['orientation'], hasPrefix ? start + 6 : start).then(orientationOf, () => 1);
}
