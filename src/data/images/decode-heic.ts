import loadLibheif, { type Libheif } from 'libheif-js/libheif-wasm/libheif-bundle.mjs';
import { createPixels, flattenOnWhite, type Pixels } from './pixels';

let loaded: Libheif | Promise<Libheif> | undefined;

/** The primary image of a HEIC file, which libheif turns upright. */
export async function decodeHeic(file: ArrayBuffer): Promise<Pixels> {
  const libheif = await (loaded ??= loadLibheif());
  const decoder = new libheif.HeifDecoder();
  const images = decoder.decode(new Uint8Array(file));
  try {
    const image = images.find((candidate) => candidate.is_primary()) ?? images[0];
    if (!image) throw new Error('it holds no HEIC image');
    const pixels = createPixels({ width: image.get_width(), height: image.get_height() });
    if (!(await new Promise((resolve) => image.display(pixels, resolve)))) throw new Error('its HEIC data is damaged');
    return flattenOnWhite(pixels);
  } finally {
    for (const image of images) image.free();
    libheif.heif_context_free(decoder.decoder);
  }
}
