// Decoding a photo at full size only to shrink it wastes most of the work. A JPEG decoder can stop at 1/8 to 7/8 of the
// scale, and a browser scales any bitmap far faster than Pillow's filters in JavaScript. Pillow calls this a draft.
import { decodeImage, rasterize } from './decode';
import { type ImageHeader, probeImage } from './header';
import { orient, orientedSize, type Pixels, type Size } from './pixels';

/** An image that is to shrink by less than this is decoded whole. */
const LARGEST_SCALE = 0.5;

export interface Draft {
  /** Upright, and to within a pixel at least as large as was asked. */
  pixels: Pixels;
  original: Size;
}

/** A copy whose EXIF segments go unrecognised, as browsers differ in whether `ImageDecoder` obeys them. */
function withoutExif(file: Uint8Array): Uint8Array {
  const bytes = file.slice();
  const [APP1, START_OF_SCAN] = [0xe1, 0xda];
  let at = 2;
  for (; bytes[at] === 0xff && bytes[at + 1] !== START_OF_SCAN; at += 2 + 256 * bytes[at + 2] + bytes[at + 3]) {
    if (bytes[at + 1] === APP1) bytes[at + 4] = 0;
  }
  if (bytes[at] !== 0xff) throw new Error('It has stray bytes between its segments.');
  return bytes;
}

async function decodeJpeg(file: Blob | Uint8Array, header: ImageHeader, scale: number, name: string): Promise<Pixels> {
  const { orientation } = header;
  const bytes = file instanceof Blob ? new Uint8Array(await file.arrayBuffer()) : file;
  const stored = orientedSize(header, orientation);
  // The decoder rounds a size that it cannot give down, so it is asked for a whole number of eighths.
  const exact = [stored.width, stored.height].map((side) => (side * Math.ceil(8 * scale)) / 8);
  const [width, height] = exact.map(Math.ceil);
  const decoder = new ImageDecoder({
    data: orientation === 1 ? bytes : withoutExif(bytes),
    type: 'image/jpeg',
    colorSpaceConversion: 'none',
    desiredWidth: width,
    desiredHeight: height,
  });
  let frame: VideoFrame | undefined;
  let bitmap: ImageBitmap | undefined;
  try {
    ({ image: frame } = await decoder.decode());
    if (frame.displayWidth !== width || frame.displayHeight !== height) throw new Error('It has another size.');
    // A last row or column that is mostly padding would squeeze the image away from its boxes.
    const [across, down] = exact.map((side) => Math.max(1, Math.round(side)));
    bitmap = await createImageBitmap(frame, 0, 0, across, down, { colorSpaceConversion: 'none' });
    return orient(await rasterize(bitmap, name), orientation);
  } finally {
    bitmap?.close();
    frame?.close();
    decoder.close();
  }
}

/** The formats that need more than the browser's decoder have no shortcut. */
function isPlain({ format, exifChunk, isDeep }: ImageHeader): boolean {
  return format !== 'tiff' && format !== 'heic' && !exifChunk && !isDeep;
}

/**
 * Decodes as `decodeImage` does, but at a reduced scale where that is quicker. `scaleFor` gives the least scale that
 * will do for an image of this size. A damaged file takes the full way, and fails as it does there.
 */
export async function decodeDraft(
  file: Blob | Uint8Array<ArrayBuffer>,
  name: string,
  scaleFor: (size: Size) => number,
): Promise<Draft> {
  const header = await probeImage(file, name);
  const original = { width: header.width, height: header.height };
  const scale = scaleFor(original);
  const asBlob = (): Blob => (file instanceof Blob ? file.slice() : new Blob([file]));
  const failed = (): undefined => undefined;
  let pixels: Pixels | undefined;
  if (scale <= LARGEST_SCALE && isPlain(header)) {
    if (header.format === 'jpeg' && typeof ImageDecoder === 'function')
      pixels = await decodeJpeg(file, header, scale, name).catch(failed);
    pixels ??= await rasterize(asBlob(), name, scale).catch(failed);
  }
  if (pixels) return { pixels, original };
  pixels = await decodeImage(asBlob(), name);
  return { pixels, original: { width: pixels.width, height: pixels.height } };
}
