import fc from 'fast-check';
import sharp from 'sharp';
import { describe, expect, it } from 'vitest';
import { Random } from '../../common/random';
import { decodeDeepPng } from './decode-deep-png';
import { decodeTiff } from './decode-tiff';
import { whiteLevel } from './sample-range';
import { differences, rgbOf } from './testing/images';

const images = fc.record({
  width: fc.integer({ min: 1, max: 20 }),
  height: fc.integer({ min: 1, max: 20 }),
  channels: fc.constantFrom(1, 2, 3, 4),
  bits: fc.constantFrom(8, 10, 12, 16),
  /** Interlaced, or for TIFF tiled. */
  inPieces: fc.boolean(),
  seed: fc.nat(),
});

const FORMATS = {
  PNG: [decodeDeepPng, (image, progressive) => image.png({ progressive, adaptiveFiltering: true })],
  TIFF: [decodeTiff, (image, tile) => image.tiff({ compression: 'lzw', tile, tileWidth: 16, tileHeight: 16 })],
};

describe('16-bit images', () => {
  it.each<any>(Object.entries(FORMATS))('a %s is scaled by the bit depth that it uses', (_, [decode, encode]) =>
    fc.assert(
      fc.asyncProperty(images, async ({ width, height, channels, bits, inPieces, seed }) => {
        const random = new Random(seed);
        const colors = channels < 3 ? 1 : 3;
        const samples = Uint16Array.from({ length: width * height * channels }, (_, at) =>
          random.integer(at % channels === colors ? 2 ** 16 : 2 ** bits),
        );
        samples[random.integer(width * height) * channels] = 0.6 * 2 ** bits;
        const image = sharp(samples, { raw: { width, height, channels } }).toColourspace(
          colors === 1 ? 'grey16' : 'rgb16',
        );
        const file = Uint8Array.from(await encode(image, inPieces).toBuffer());

        const expected = Array.from({ length: width * height * 3 }, (_, at) => {
          const pixel = samples.subarray(Math.floor(at / 3) * channels);
          const alpha = channels > colors ? pixel[colors] / 65535 : 1;
          return 255 * ((pixel[at % colors] / (2 ** bits - 1)) * alpha + 1 - alpha);
        });
        expect(differences(rgbOf(await decode(file.buffer)), expected).largest).toBeLessThan(2);
      }),
      { numRuns: 60 },
    ),
  );

  it('leaves a dim but visible image on the full range', () => expect(whiteLevel(4096)).toBe(65535));
});
