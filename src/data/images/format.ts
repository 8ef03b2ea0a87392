export type ImageFormat = 'jpeg' | 'png' | 'gif' | 'webp' | 'bmp' | 'tiff' | 'avif' | 'heic';

/** How many bytes `sniffImageFormat` looks at. */
export const SNIFF_LENGTH = 64;

/** The format that a file's first bytes show, whatever its name says. */
export function sniffImageFormat(bytes: Uint8Array): ImageFormat | undefined {
  const text = String.fromCharCode(...bytes.subarray(0, SNIFF_LENGTH));
  if (text.startsWith('\xff\xd8\xff')) return 'jpeg';
  if (text.startsWith('\x89PNG\r\n\x1a\n')) return 'png';
  if (/^GIF8[79]a/.test(text)) return 'gif';
  if (text.startsWith('RIFF') && text.startsWith('WEBP', 8)) return 'webp';
  // Text can start with these letters too, but not go on with a header's length.
  if (text.startsWith('BM') && text.startsWith('\0\0\0', 15)) return 'bmp';
  if (['II*\0', 'MM\0*', 'II+\0', 'MM\0+'].includes(text.slice(0, 4))) return 'tiff';
  if (!text.startsWith('ftyp', 4)) return undefined;
  const brands = text.slice(8, bytes[3]).match(/.{4}/gs) ?? [];
  if (brands.some((brand) => /avi[fs]/.test(brand))) return 'avif';
  return brands.some((brand) => /he[iv][cxms]|m[is]f1/.test(brand)) ? 'heic' : undefined;
}
