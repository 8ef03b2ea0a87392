// A perceptual hash in the manner of pHash (Zauner, 2010): the signs of an image's lowest cosine frequencies.
//
//   thumbnail    the whole image as 32 x 32 grey levels, whatever its shape
//   window       the part of the thumbnail that is transformed. A hash is of the middle 80%, so that the same part
//                can still be found in a copy that has lost up to a tenth at each side
//   spectrum     a window's 128 lowest frequencies, lowest first and without the mean
//   tone         the mean red, green and blue, and the contrast, which signs say nothing of
import type { Pixels } from './pixels';
import { resample } from './resample';

export const THUMBNAIL_SIDE = 32;
export const HASH_BITS = 128;
/** The signs, then the tone. */
export const HASH_BYTES = HASH_BITS / 8 + 4;

/** What an image looks like, as far as finding its near-duplicates needs. */
export interface Appearance {
  thumbnail: Uint8Array;
  hash: Uint8Array;
  /** The near-duplicates that were found for it. `strict` ones are not cropped, and hardly differ at all. */
  matches?: readonly { contentKey: string; strict: boolean }[];
}

/** How far a window's left, right, top and bottom edges lie inside the thumbnail, in steps of 1/80 of its side. */
export type Window = readonly [number, number, number, number];
const STEPS = 80;
export const MAX_INSET = 16;
export const HASHED_WINDOW: Window = [8, 8, 8, 8];

const ORDERS = 13;
const FREQUENCIES = Array.from({ length: ORDERS ** 2 }, (_, index) => [index % ORDERS, Math.floor(index / ORDERS)])
  .map(([across, down]) => ({ across, down, radius: Math.sqrt(across ** 2 + down ** 2) }))
  .sort((a, b) => a.radius - b.radius)
  .slice(1, HASH_BITS + 1);

const bases: Float32Array[] = [];

/** For each order, the integral of its cosine over each pixel's part of the window. */
function basisOf(before: number, after: number): Float32Array {
  const [start, end] = [before, STEPS - after].map((edge) => (edge * THUMBNAIL_SIDE) / STEPS);
  const place = (edge: number): number => Math.min(1, Math.max(0, (edge - start) / (end - start)));
  return Float32Array.from({ length: ORDERS * THUMBNAIL_SIDE }, (_, index) => {
    const [turn, pixel] = [Math.PI * Math.floor(index / THUMBNAIL_SIDE), index % THUMBNAIL_SIDE];
    const [from, to] = [place(pixel), place(pixel + 1)];
    return turn === 0 ? to - from : (Math.sin(turn * to) - Math.sin(turn * from)) / turn;
  });
}

function dot(a: ArrayLike<number>, aLine: number, b: Float32Array, bLine: number): number {
  let sum = 0;
  for (let at = 0; at < THUMBNAIL_SIDE; at++) sum += a[aLine * THUMBNAIL_SIDE + at] * b[bLine * THUMBNAIL_SIDE + at];
  return sum;
}

const levels = new Float32Array(THUMBNAIL_SIDE ** 2);
const columns = new Float32Array(ORDERS * THUMBNAIL_SIDE);

/** Each amplitude is multiplied by its frequency, which evens out the spectrum of a photo. */
export function spectrumOf(thumbnail: Uint8Array, [left, right, top, bottom]: Window = HASHED_WINDOW): Float32Array {
  const across = (bases[left * STEPS + right] ??= basisOf(left, right));
  const down = (bases[top * STEPS + bottom] ??= basisOf(top, bottom));
  levels.set(thumbnail);
  for (let order = 0; order < ORDERS; order++) {
    for (let y = 0; y < THUMBNAIL_SIDE; y++) columns[order * THUMBNAIL_SIDE + y] = dot(levels, y, across, order);
  }
  const spectrum = new Float32Array(HASH_BITS);
  for (let bit = 0; bit < HASH_BITS; bit++) {
    const frequency = FREQUENCIES[bit];
    spectrum[bit] = frequency.radius * dot(columns, frequency.across, down, frequency.down);
  }
  return spectrum;
}

/** Whether a hash says that this frequency's amplitude is positive. */
export function signAt(hash: Uint8Array, bit: number): number {
  return (hash[bit >> 3] >> (7 - (bit & 7))) & 1;
}

export function appearanceOf(image: Pixels): Appearance {
  const { data } = resample(image, { width: THUMBNAIL_SIDE, height: THUMBNAIL_SIDE }, 'bilinear');
  const area = THUMBNAIL_SIDE ** 2;
  // One buffer, since a large dataset has a hundred thousand of them.
  const bytes = new Uint8Array(area + HASH_BYTES);
  const [thumbnail, hash] = [bytes.subarray(0, area), bytes.subarray(area)];
  const means = [0, 0, 0];
  let [sum, squares] = [0, 0];
  for (let pixel = 0; pixel < area; pixel++) {
    for (let channel = 0; channel < 3; channel++) means[channel] += data[4 * pixel + channel] / area;
    const grey = Math.round(0.299 * data[4 * pixel] + 0.587 * data[4 * pixel + 1] + 0.114 * data[4 * pixel + 2]);
    thumbnail[pixel] = grey;
    sum += grey;
    squares += grey ** 2;
  }
  // Amplitudes that are zero but for rounding, as in a symmetric drawing, all count as negative.
  spectrumOf(thumbnail).forEach((amplitude, bit) => (hash[bit >> 3] |= Number(amplitude > 1e-3) << (7 - (bit & 7))));
  hash.set([...means, Math.sqrt(squares / area - (sum / area) ** 2)].map(Math.round), HASH_BITS / 8);
  return { thumbnail, hash };
}

export function countBits(word: number): number {
  const pairs = word - ((word >>> 1) & 0x55555555);
  const nibbles = (pairs & 0x33333333) + ((pairs >>> 2) & 0x33333333);
  return Math.imul((nibbles + (nibbles >>> 4)) & 0x0f0f0f0f, 0x01010101) >>> 24;
}

/** The number of signs in which two hashes differ: about 64 for unrelated images. */
export function hashDistance(a: Uint8Array, b: Uint8Array): number {
  let distance = 0;
  for (let index = 0; index < HASH_BITS / 8; index++) distance += countBits(a[index] ^ b[index]);
  return distance;
}

export function contrastOf(hash: Uint8Array): number {
  return hash[HASH_BYTES - 1];
}

/** The largest difference in mean colour or contrast, in grey levels. */
export function toneDistance(a: Uint8Array, b: Uint8Array): number {
  let distance = 0;
  for (let index = HASH_BITS / 8; index < HASH_BYTES; index++)
    distance = Math.max(distance, Math.abs(a[index] - b[index]));
  return distance;
}
