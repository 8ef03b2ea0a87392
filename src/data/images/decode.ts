import { messageOf, TabtrainError } from '../../common/errors';
import { checkImageSize, type ImageHeader, probeImage, unreadableImage } from './header';
import { orient, type Pixels } from './pixels';

/** The pixels of anything that a browser can draw. Colour profiles are ignored, as Pillow ignores them. */
export async function rasterize(source: ImageBitmapSource, name: string): Promise<Pixels> {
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
    const { width, height } = bitmap;
    checkImageSize(bitmap, name);
    const canvas = new OffscreenCanvas(width, height);
    const context = canvas.getContext('2d', { willReadFrequently: true })!;
    context.fillStyle = 'white';
    context.fillRect(0, 0, width, height);
    context.drawImage(bitmap, 0, 0);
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
  let pixels = await rasterize(header.exifChunk ? withoutExif(file, header) : file.slice(), name);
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
