export interface Size {
  width: number;
  height: number;
}

/** Opaque RGBA bytes, row by row, as in `ImageData`. */
export interface Pixels extends Size {
  data: Uint8ClampedArray<ArrayBuffer>;
}

/** The pixels as one little-endian word each, red lowest, sharing their memory. */
export function wordsOf({ data }: Pixels): Uint32Array<ArrayBuffer> {
  return new Uint32Array(data.buffer, data.byteOffset, data.length / 4);
}

export function createPixels({ width, height }: Size): Pixels {
  return { width, height, data: new Uint8ClampedArray(width * height * 4) };
}

/** Composites straight alpha over white, in place. Dropping alpha would turn a black drawing into a black square. */
export function flattenOnWhite(pixels: Pixels): Pixels {
  const { data } = pixels;
  for (let index = 0; index < data.length; index += 4) {
    const alpha = data[index + 3];
    if (alpha === 255) continue;
    for (let channel = index; channel < index + 3; channel++)
      data[channel] = (data[channel] * alpha) / 255 + 255 - alpha;
    data[index + 3] = 255;
  }
  return pixels;
}

/** The size after turning by an EXIF orientation, 1 to 8. */
export function orientedSize({ width, height }: Size, orientation: number): Size {
  return orientation >= 5 ? { width: height, height: width } : { width, height };
}

/** Turns stored pixels upright by their EXIF orientation. */
export function orient(stored: Pixels, orientation: number): Pixels {
  if (orientation === 1) return stored;
  const upright = createPixels(orientedSize(stored, orientation));
  const [from, to] = [wordsOf(stored), wordsOf(upright)];
  const row = stored.width;
  const [lastColumn, lastRow] = [row - 1, from.length - row];
  // Where the upright top left corner is stored, and the stored steps for one pixel right and one down.
  const [start, right, down] = [
    [lastColumn, -1, row],
    [lastRow + lastColumn, -1, -row],
    [lastRow, 1, -row],
    [0, row, 1],
    [lastRow, -row, 1],
    [lastRow + lastColumn, -row, -1],
    [lastColumn, row, -1],
  ][orientation - 2];
  for (let y = 0, next = 0; y < upright.height; y++) {
    for (let x = 0; x < upright.width; x++) to[next++] = from[start + x * right + y * down];
  }
  return upright;
}
