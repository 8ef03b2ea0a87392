// A perceptual hash in the manner of pHash (Zauner, 2010): the signs of an image's lowest cosine frequencies.
//
//   thumbnail    the whole image as 32 x 32 grey levels, whatever its shape
//   window       the part of the thumbnail that is transformed. A hash is of the middle 80%, so that the same part
//                can still be found in a copy that has lost up to a tenth at each side
//   spectrum     a window's 128 lowest frequencies, lowest first and without the mean
//   tone         a window's mean grey, contrast and two colour differences, which signs say nothing of
import type { Pixels } from './pixels';
import { resample } from './resample';

export const THUMBNAIL_SIDE = 32;
const AREA = THUMBNAIL_SIDE ** 2;
/** The side of a cell of colour, in thumbnail pixels, and the number of cells. */
const [CELL, CELLS] = [4, 64];
export const HASH_BITS = 128;
/** The signs, then the tone. */
export const HASH_BYTES = HASH_BITS / 8 + 4;

/** What an image looks like, as far as finding its near-duplicates needs. */
export interface Appearance {
  /** The grey levels, and then red and blue less grey, each as 8 x 8 bytes about 128. */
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

function cachedBasis(before: number, after: number): Float32Array {
  return (bases[before * STEPS + after] ??= basisOf(before, after));
}

function cellOf(pixel: number): number {
  return (
    Math.floor(pixel / THUMBNAIL_SIDE / CELL) * (THUMBNAIL_SIDE / CELL) + Math.floor((pixel % THUMBNAIL_SIDE) / CELL)
  );
}

function dot(a: Float32Array, aLine: number, b: Float32Array, bLine: number): number {
  let sum = 0;
  for (let at = 0; at < THUMBNAIL_SIDE; at++) sum += a[aLine * THUMBNAIL_SIDE + at] * b[bLine * THUMBNAIL_SIDE + at];
  return sum;
}

const levels = new Float32Array(AREA);
const columns = new Float32Array(ORDERS * THUMBNAIL_SIDE);

/** Each amplitude is multiplied by its frequency, which evens out the spectrum of a photo. */
export function spectrumOf(thumbnail: Uint8Array, [left, right, top, bottom]: Window = HASHED_WINDOW): Float32Array {
  const [across, down] = [cachedBasis(left, right), cachedBasis(top, bottom)];
  levels.set(thumbnail.subarray(0, AREA));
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

export function toneOf(thumbnail: Uint8Array, [left, right, top, bottom]: Window = HASHED_WINDOW): number[] {
  // The cosine of order 0 is each pixel's share of the window.
  const [across, down] = [cachedBasis(left, right), cachedBasis(top, bottom)];
  let [mean, squares, red, blue] = [0, 0, 0, 0];
  for (let pixel = 0; pixel < AREA; pixel++) {
    const share = across[pixel % THUMBNAIL_SIDE] * down[Math.floor(pixel / THUMBNAIL_SIDE)];
    mean += share * thumbnail[pixel];
    squares += share * thumbnail[pixel] ** 2;
    red += share * thumbnail[AREA + cellOf(pixel)];
    blue += share * thumbnail[AREA + CELLS + cellOf(pixel)];
  }
  return [mean, red, blue, Math.sqrt(Math.max(0, squares - mean ** 2))];
}

/** The share of a thumbnail that is of one level with its neighbours: little of a photo, and most of a drawing. */
export function plainShareOf(thumbnail: Uint8Array): number {
  let plain = 0;
  for (let pixel = 0; pixel < AREA - THUMBNAIL_SIDE; pixel++) {
    const level = thumbnail[pixel];
    if (Math.abs(level - thumbnail[pixel + 1]) + Math.abs(level - thumbnail[pixel + THUMBNAIL_SIDE]) <= 4) plain++;
  }
  return plain / (AREA - THUMBNAIL_SIDE);
}

export function appearanceOf(image: Pixels): Appearance {
  const { data } = resample(image, { width: THUMBNAIL_SIDE, height: THUMBNAIL_SIDE }, 'bilinear');
  // One buffer, since a large dataset has a hundred thousand of them.
  const bytes = new Uint8Array(AREA + 2 * CELLS + HASH_BYTES);
  const [thumbnail, hash] = [bytes.subarray(0, -HASH_BYTES), bytes.subarray(-HASH_BYTES)];
  const colours = new Float32Array(2 * CELLS).fill(128);
  for (let pixel = 0; pixel < AREA; pixel++) {
    const grey = 0.299 * data[4 * pixel] + 0.587 * data[4 * pixel + 1] + 0.114 * data[4 * pixel + 2];
    thumbnail[pixel] = Math.round(grey);
    colours[cellOf(pixel)] += (data[4 * pixel] - grey) / CELL ** 2;
    colours[CELLS + cellOf(pixel)] += (data[4 * pixel + 2] - grey) / CELL ** 2;
  }
  thumbnail.set(new Uint8ClampedArray(colours), AREA);
  // Amplitudes that are zero but for rounding, as in a symmetric drawing, all count as negative.
  spectrumOf(thumbnail).forEach((amplitude, bit) => (hash[bit >> 3] |= Number(amplitude > 1e-3) << (7 - (bit & 7))));
  hash.set(toneOf(thumbnail).map(Math.round), HASH_BITS / 8);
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

/** The largest difference between a tone and that of a hash, in grey levels. */
export function toneDistance(tone: readonly number[], hash: Uint8Array): number {
  let distance = 0;
  for (let at = 0; at < tone.length; at++) distance = Math.max(distance, Math.abs(tone[at] - hash[HASH_BITS / 8 + at]));
  return distance;
}
