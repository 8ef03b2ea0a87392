import { messageOf, TabtrainError } from '../../common/errors';
import { checkImageSize, type ImageHeader, probeImage, unreadableImage } from './header';
import { orient, type Pixels, wordsOf } from './pixels';

/**
 * The pixels of anything that a browser can draw. Colour profiles are ignored, as Pillow ignores them. A `scale` below
 * 1 shrinks them with the browser's own filter.
 */
export async function rasterize(source: ImageBitmapSource, name: string, scale = 1): Promise<Pixels> {
  if (typeof createImageBitmap !== 'function') {
    throw new TabtrainError(
      'needs-browser',
      `Decoding ${name} needs a browser, and this runtime has no createImageBitmap.`,
    );
  }
  const bitmap = await createImageBitmap(source, { colorSpaceConversion: 'none' }).catch((error: unknown) => {
    const reason = source instanceof Blob ? 'its data is damaged or cut short' : 'it has no pixels to read yet';
    throw unreadableImage(name, reason, error);
  });
  try {
    const [width, height] = [bitmap.width, bitmap.height].map((side) => Math.ceil(side * scale));
    checkImageSize(bitmap, name);
    const canvas = new OffscreenCanvas(width, height);
    const context = canvas.getContext('2d', { willReadFrequently: true })!;
    context.fillStyle = 'white';
    context.fillRect(0, 0, width, height);
    if (scale < 1) context.imageSmoothingQuality = 'high';
    context.drawImage(bitmap, 0, 0, width, height);
    const { data } = context.getImageData(0, 0, width, height);
    // Frees the canvas now, not at the next garbage collection.
    canvas.width = 0;
    return { width, height, data };
  } finally {
    bitmap.close();
  }
}

/** Hides the EXIF chunk, so that the browser returns stored pixels whether or not it would have obeyed it. */
function withoutExif(file: Blob, { format, exifChunk }: ImageHeader): Blob {
  const { start, end } = exifChunk!;
  // A WebP file states its length, so there the chunk is renamed; in a PNG file that would break its checksum.
  return new Blob([file.slice(0, start), ...(format === 'webp' ? ['JUNK', file.slice(start + 4)] : [file.slice(end)])]);
}

/**
 * A JPEG file that lacks only its end marker has all its pixels, and one that is cut short does not. What tells them
 * apart is whether bytes that are put before a new marker change the image.
 */
async function rasterizeUnended(file: Blob, name: string): Promise<Pixels | undefined> {
  const bytes = new Uint8Array(await file.arrayBuffer());
  // Of the zeros that pad a file, the first may still be data.
  const last = bytes.findLastIndex((byte) => byte !== 0);
  const body = bytes.subarray(0, last === bytes.length - 1 && bytes[last] === 0xff ? last : last + 2);
  const fillers = [0x00, 0xaa].map((byte) => Uint8Array.of(...new Uint8Array(16).fill(byte), 0xff, 0xd9));
  const [first, second] = await Promise.all(
    fillers.map((ending) => rasterize(new Blob([body, ending]), name).catch(() => undefined)),
  );
  if (!first || !second) return undefined;
  const words = wordsOf(second);
  return wordsOf(first).every((word, index) => word === words[index]) ? first : undefined;
}

async function loadDecoder<Module>(loading: Promise<Module>, name: string): Promise<Module> {
  return loading.catch((cause: unknown) => {
    throw new TabtrainError('decoder-unavailable', `The decoder for ${name} did not load: ${messageOf(cause)}`, {
      cause,
    });
  });
}

async function decodeUpright(file: Blob, header: ImageHeader, name: string): Promise<Pixels> {
  if (header.format === 'tiff') {
    const { decodeTiff } = await loadDecoder(import('./decode-tiff'), name);
    return orient(await decodeTiff(await file.arrayBuffer()), header.orientation);
  }
  if (header.format === 'heic') {
    const { decodeHeic } = await loadDecoder(import('./decode-heic'), name);
    return decodeHeic(await file.arrayBuffer());
  }
  // The slice sheds the type that the file's name gave it.
  let pixels = await rasterize(header.exifChunk ? withoutExif(file, header) : file.slice(), name).catch(
    async (error: unknown) =>
      (header.format === 'jpeg' && (await rasterizeUnended(file, name))) || Promise.reject(error),
  );
  if (header.isDeep && isDark(pixels)) {
    const { decodeDeepPng } = await loadDecoder(import('./decode-deep-png'), name);
    pixels = decodeDeepPng(await file.arrayBuffer());
  }
  return header.exifChunk ? orient(pixels, header.orientation) : pixels;
}

/** Whether the image may use only 12 of its 16 bits. */
function isDark({ data }: Pixels): boolean {
  return data.every((value, index) => value <= 16 || index % 4 === 3);
}

/** Decodes a file by its content to upright, opaque, 8-bit pixels. An animation gives its first frame. */
export async function decodeImage(file: Blob, name = 'The file'): Promise<Pixels> {
  try {
    return await decodeUpright(file, await probeImage(file, name), name);
  } catch (error) {
    throw error instanceof TabtrainError ? error : unreadableImage(name, messageOf(error), error);
  }
}
