// Packages that measure images want the whole file or miss the orientation of PNG, WebP and HEIC. A dataset of
// 50,000 files has to open from a few kilobytes of each, so the headers are read here.
import { messageOf, TabtrainError } from '../../common/errors';
import { ByteReader, type ByteSource, textAt } from './byte-reader';
import { type ImageFormat, SNIFF_LENGTH, sniffImageFormat } from './format';
import { readHeifHeader } from './heif-header';
import { orientedSize, type Size } from './pixels';
import { orientationOf, readExifOrientation, readTiffTags } from './tiff-tags';

/** Half a gigabyte once decoded, which holds a phone's 108-megapixel photo. */
export const MAX_PIXELS = 2 ** 27;
/** The longest side that every browser's canvas takes. */
const MAX_SIDE = 32_767;

const MAX_STRAY_BYTES = 65_536;

interface StoredHeader extends Size {
  /** As in EXIF, 1 to 8. */
  orientation: number;
  /** The chunk that states the orientation, in the formats where browsers disagree about obeying it. */
  exifChunk?: { start: number; end: number };
  /** A PNG of 16 bits a sample. */
  isDeep?: boolean;
}

/** `width` and `height` are those of the upright image. */
export interface ImageHeader extends StoredHeader {
  format: ImageFormat;
}

async function readJpeg(reader: ByteReader): Promise<StoredHeader> {
  let orientation: number | undefined;
  for (let offset = 2, strays = 0; ;) {
    const segment = await reader.view(offset, 10);
    const marker = segment.getUint8(1);
    // Decoders skip padding and stray bytes between segments.
    if (segment.getUint8(0) !== 0xff || marker === 0xff || marker < 0xc0 || (marker >= 0xd0 && marker <= 0xd8)) {
      if (++strays > MAX_STRAY_BYTES) throw new Error('it has no frame header');
      offset++;
      continue;
    }
    if (marker <= 0xcf && ![0xc4, 0xc8, 0xcc].includes(marker)) {
      return { width: segment.getUint16(7), height: segment.getUint16(5), orientation: orientation ?? 1 };
    }
    if (marker === 0xe1 && textAt(segment, 4) === 'Exif') orientation ??= await readExifOrientation(reader, offset + 4);
    offset += 2 + segment.getUint16(2);
  }
}

async function readPng(reader: ByteReader): Promise<StoredHeader> {
  const header = await reader.view(12, 13);
  if (textAt(header, 0) !== 'IHDR') throw new Error('its first chunk is not IHDR');
  const stated = { width: header.getUint32(4), height: header.getUint32(8), isDeep: header.getUint8(12) === 16 };
  for (let start = 8; ;) {
    const chunk = await reader.view(start, 8);
    const [type, end] = [textAt(chunk, 4), start + 12 + chunk.getUint32(0)];
    if (type === 'IDAT') return { ...stated, orientation: 1 };
    if (!/^[a-z]{4}$/i.test(type)) throw new Error('one of its chunks is damaged');
    if (type === 'eXIf')
      return { ...stated, orientation: await readExifOrientation(reader, start + 8), exifChunk: { start, end } };
    start = end;
  }
}

async function readWebp(reader: ByteReader): Promise<StoredHeader> {
  const header = await reader.view(12, 18);
  const type = textAt(header, 0);
  if (type === 'VP8 ') {
    return { width: header.getUint16(14, true) & 0x3fff, height: header.getUint16(16, true) & 0x3fff, orientation: 1 };
  }
  if (type === 'VP8L') {
    const bits = header.getUint32(9, true);
    return { width: (bits & 0x3fff) + 1, height: ((bits >> 14) & 0x3fff) + 1, orientation: 1 };
  }
  const size = { width: (header.getUint32(11, true) >>> 8) + 1, height: (header.getUint32(14, true) >>> 8) + 1 };
  const hasExif = (header.getUint8(8) & 0x08) !== 0;
  for (let start = 12; hasExif && start + 8 <= reader.size;) {
    const chunk = await reader.view(start, 8);
    const end = start + 8 + 2 * Math.ceil(chunk.getUint32(4, true) / 2);
    if (textAt(chunk, 0) === 'EXIF') {
      return { ...size, orientation: await readExifOrientation(reader, start + 8), exifChunk: { start, end } };
    }
    start = end;
  }
  return { ...size, orientation: 1 };
}

async function readGif(reader: ByteReader): Promise<StoredHeader> {
  const header = await reader.view(6, 4);
  return { width: header.getUint16(0, true), height: header.getUint16(2, true), orientation: 1 };
}

async function readBmp(reader: ByteReader): Promise<StoredHeader> {
  const header = await reader.view(14, 12);
  return header.getUint32(0, true) === 12
    ? { width: header.getUint16(4, true), height: header.getUint16(6, true), orientation: 1 }
    : { width: header.getInt32(4, true), height: Math.abs(header.getInt32(8, true)), orientation: 1 };
}

async function readTiff(reader: ByteReader): Promise<StoredHeader> {
  const tags = await readTiffTags(reader, ['width', 'height', 'orientation']);
  return { width: tags.width?.[0] ?? 0, height: tags.height?.[0] ?? 0, orientation: orientationOf(tags) };
}

const READERS: Record<ImageFormat, (reader: ByteReader) => Promise<StoredHeader>> = {
  jpeg: readJpeg,
  png: readPng,
  webp: readWebp,
  gif: readGif,
  bmp: readBmp,
  tiff: readTiff,
  avif: readHeifHeader,
  heic: readHeifHeader,
};

export function unreadableImage(name: string, reason: string, cause?: unknown): TabtrainError {
  return new TabtrainError('unreadable-image', `${name} cannot be read as an image: ${reason.replace(/\.$/, '')}.`, {
    cause,
  });
}

export function checkImageSize({ width, height }: Size, name: string): void {
  if (!(width >= 1 && height >= 1)) throw unreadableImage(name, `its size is ${width} x ${height}`);
  if (width * height <= MAX_PIXELS && Math.max(width, height) <= MAX_SIDE) return;
  const limits = `${Math.floor(MAX_PIXELS / 1e6)} megapixels and ${MAX_SIDE} pixels a side`;
  throw new TabtrainError('image-too-large', `${name} is ${width} x ${height} pixels, but the limits are ${limits}.`);
}

/** Reads an image's format, size and orientation without decoding it. `name` is for error messages. */
export async function probeImage(source: ByteSource, name = 'The file'): Promise<ImageHeader> {
  const reader = new ByteReader(source);
  if (reader.size === 0) throw unreadableImage(name, 'it is empty');
  const format = sniffImageFormat(await reader.bytes(0, SNIFF_LENGTH));
  if (!format) throw unreadableImage(name, 'it is not JPEG, PNG, WebP, AVIF, GIF, BMP, TIFF or HEIC');
  const stored = await READERS[format](reader).catch((error: unknown) => {
    throw unreadableImage(name, error instanceof RangeError ? 'its header is cut short' : messageOf(error), error);
  });
  checkImageSize(stored, name);
  return { ...stored, ...orientedSize(stored, stored.orientation), format };
}
