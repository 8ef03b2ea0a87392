import UTIF from 'utif2';
import generated from '../fixtures/generated.json';
import { createPixels } from '../pixels';

export const fromBase64 = (text) => Uint8Array.from(atob(text), (character) => character.charCodeAt(0));

/** Small files of every format, with the upright RGB bytes that Pillow reads from them. */
export const FILES = Object.entries(generated).map(([name, { file, rgb, width, height }]) => ({
  name,
  width,
  height,
  bytes: fromBase64(file),
  rgb: fromBase64(rgb),
}));

export const fileNamed = (wanted) => FILES.find(({ name }) => name === wanted);

export function paint(width, height, colorAt) {
  const pixels = createPixels({ width, height });
  for (let y = 0; y < height; y++) {
    for (let x = 0; x < width; x++) pixels.data.set([...colorAt(x, y), 255], 4 * (y * width + x));
  }
  return pixels;
}

/** The same as `pattern` in scripts/fixtures/image-transforms.py. */
export const pattern = (width, height) =>
  paint(width, height, (x, y) => [
    20 + ((x * 5 + y * 3) % 200),
    255 * ((Math.floor(x / 3) + Math.floor(y / 5)) % 2),
    (x * x * 31 + y * y * 17 + x * y) % 256,
  ]);

/** TIFF is the one format that decodes without a browser. */
export const toTiff = ({ data, width, height }) => new Blob([UTIF.encodeImage(data, width, height)]);

export const rgbOf = ({ data }) => data.filter((_, index) => index % 4 !== 3);

export function differences(actual, expected) {
  if (actual.length !== expected.length) throw new Error(`Expected ${expected.length} values, not ${actual.length}.`);
  const gaps = Array.from(actual, (value, index) => Math.abs(value - expected[index]));
  return {
    largest: gaps.reduce((a, b) => Math.max(a, b)),
    mean: gaps.reduce((a, b) => a + b) / gaps.length,
    shareAbove: (limit) => gaps.filter((gap) => !(gap <= limit)).length / gaps.length,
  };
}
