// Pieces for datasets that tests lay out as people do. Images are 100 x 80 unless told otherwise.
import { encode } from 'fast-png';
import { allSamples } from '../dataset';
import { contentsOf, open } from './sources';

/** A PNG whose pixel at x, y is `paint`'s value: one number for grey, or three. */
export function png(paint, width = 40, height = 30) {
  const pixels = Array.from({ length: width * height }, (_, at) => [paint(at % width, Math.floor(at / width))].flat());
  return encode({ width, height, channels: pixels[0].length, data: Uint8Array.from(pixels.flat()) });
}

export const photo = (seed) => png((x, y) => [x * 5 + seed, y * 7, (x * y) % 251]);
export const mask = (seed) => png((x, y) => (x > seed && x < 20 && y > 9 ? 255 : 0));

/** The header of a JPEG file that stores 100 x 80 pixels and is shown turned, as 80 x 100. */
export function turnedJpeg(seed) {
  const exif = 'ffe10022457869660000' + '4d4d002a000000080001' + '011200030000000100060000' + '00000000';
  return new Uint8Array(
    Buffer.from(`ffd8${exif}ffc0000b080050006401011100${seed.toString(16).padStart(2, '0')}ffd9`, 'hex'),
  );
}

/** `{ path: contents }` for each of some names. */
export const each = (names, make) => Object.fromEntries(names.map((name, at) => make(name, at)));

/** What each image holds, in the order of their paths, with its split unless that is training. */
export function summaryOf(dataset) {
  const lines = Object.entries(contentsOf(dataset)).map(([key, held]) => [
    key.replace(/^\w+ /, ''),
    key.split(' ')[0],
    held,
  ]);
  return lines.sort().map(([, split, held]) => (split === 'train' ? held : `${split}: ${held}`));
}

export const summary = async (files, options = {}) => summaryOf(await open(files, options));

export const shapesOf = (dataset) => allSamples(dataset).flatMap(({ boxes }) => boxes.map(({ shape }) => shape));
