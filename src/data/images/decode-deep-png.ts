// Browsers keep only the high byte of a 16-bit PNG, and 12-bit data lies mostly in the low one.
import { decode } from 'fast-png';
import { createPixels, flattenOnWhite, type Pixels } from './pixels';
import { whiteLevel } from './sample-range';

/** A 16-bit PNG file as stored, scaled by the range that it uses. */
export function decodeDeepPng(file: ArrayBuffer): Pixels {
  const { width, height, channels, data: samples } = decode(file);
  const colors = channels < 3 ? 1 : 3;
  let brightest = 0;
  for (let at = 0; at < samples.length; at++) if (at % channels < colors) brightest = Math.max(brightest, samples[at]);

  const pixels = createPixels({ width, height });
  const scale = 255 / whiteLevel(brightest);
  for (let from = 0, to = 0; from < samples.length; from += channels) {
    for (let channel = 0; channel < 3; channel++) pixels.data[to++] = samples[from + (channel % colors)] * scale;
    pixels.data[to++] = channels > colors ? samples[from + colors] >> 8 : 255;
  }
  return flattenOnWhite(pixels);
}
