import { createHash } from 'node:crypto';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { pattern, rgbOf } from '../images/testing/images';
import pillow from './fixtures/pillow.json';
import { layOut, toOriginalPixels } from './layout';
import { createPreprocessing } from './preprocessing';
import { resize } from './resizing';

const side = fc.integer({ min: 1, max: 3000 });

describe('the evaluation rule', () => {
  it.each(pillow.evaluation)(
    "gives timm's bytes for %i x %i at %i, %f, %s, %s",
    (width, height, size, cropPct, cropMode, interpolation, digest) => {
      const preprocessing = createPreprocessing(size, { cropPct, cropMode, interpolation });
      const { pixels } = resize(pattern(width, height), { preprocessing });
      expect(createHash('sha256').update(rgbOf(pixels)).digest('hex').slice(0, 16)).toBe(digest);
    },
  );

  it('letterboxes any shape, and maps the image back onto itself', () => {
    const preprocessing = createPreprocessing(64, { cropMode: 'letterbox' });
    fc.assert(
      fc.property(side, side, (width, height) => {
        const layout = layOut({ width, height }, preprocessing);
        expect(Math.max(layout.width, layout.height)).toBe(64);
        expect(toOriginalPixels([-5, -5, 64, 64], { width, height }, preprocessing)).toEqual([0, 0, width, height]);
      }),
    );
    expect(toOriginalPixels([16, 8, 32, 16], { width: 640, height: 320 }, preprocessing)).toEqual([160, 80, 320, 160]);
  });
});

it('keeps a working copy of any shape within its area', () => {
  const length = fc.integer({ min: 1, max: 120 });
  fc.assert(
    fc.property(length, length, length, (width, height, maxPixels) => {
      const { pixels } = resize(pattern(width, height), { maxPixels });
      expect(pixels.width * pixels.height).toBeLessThanOrEqual(maxPixels);
      expect(pixels.data.at(-1)).toBe(255);
    }),
  );
});
