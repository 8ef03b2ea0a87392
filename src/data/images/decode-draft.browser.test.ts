import { afterEach, describe, expect, it, vi } from 'vitest';
import { fetchTestData, hasTestData, listTestData } from '../../testing/test-data';
import { createPreprocessing } from '../transforms/preprocessing';
import { decodeDraft } from './decode-draft';
import { runJob } from './decode-job';
import { differences } from './testing/images';
import { jpegOf, scene, withOrientation } from './testing/scenes';

// Neither side is a whole number of JPEG blocks.
const canvas = scene(0, { width: 1001, height: 603 });

async function expectNearlyExact(file, resizing, limit = 2.5) {
  const [exact, draft] = await Promise.all(
    [false, true].map((draft) => runJob({ kind: 'resize', file, name: 'photo', settings: { ...resizing, draft } })),
  );
  expect([draft.original, draft.pixels.width, draft.pixels.height]).toEqual([
    exact.original,
    exact.pixels.width,
    exact.pixels.height,
  ]);
  expect(differences(draft.pixels.data, exact.pixels.data).mean).toBeLessThan(limit);
}

afterEach(() => vi.unstubAllGlobals());

describe.each(['with', 'without'])('%s ImageDecoder', (decoder) => {
  it.each([1, 2, 3, 4, 5, 6, 7, 8])(
    'a draft of orientation %i is upright and nearly the full decode',
    async (orientation) => {
      if (decoder === 'without') vi.stubGlobal('ImageDecoder', undefined);
      const file = withOrientation(await jpegOf(canvas), orientation);
      const { pixels } = await decodeDraft(file, 'photo', () => 0.2);
      expect(Math.max(pixels.width, pixels.height)).toBe(decoder === 'with' ? 250 : 201);
      await expectNearlyExact(
        file,
        orientation % 2 ? { maxPixels: 2 * 64 ** 2 } : { preprocessing: createPreprocessing(48) },
      );
    },
  );
});

it('makes a draft of a PNG file, and leaves a small image to the byte', async () => {
  await expectNearlyExact(await canvas.convertToBlob(), { maxPixels: 2 * 64 ** 2 });
  await expectNearlyExact(await jpegOf(scene(0)), { maxPixels: 2 * 64 ** 2 }, 1e-9);
});

it('refuses a file that is cut short, but not one that lacks only its end marker', async () => {
  const file = await jpegOf(canvas);
  await expect(decodeDraft(file.slice(0, -2000), 'photo', () => 0.1)).rejects.toThrow('cut short');
  expect((await decodeDraft(file.slice(0, -2), 'photo', () => 0.1)).original).toEqual({ width: 1001, height: 603 });
});

it.skipIf(!hasTestData)('keeps the colours of public CMYK, EXIF and profiled JPEG files', async () => {
  const files = (await listTestData('formats')).filter(({ path }) => /(cmyk|exif|orient).*\.jpe?g$/i.test(path));
  expect(files.length).toBeGreaterThan(8);
  for (const { path } of files)
    await expectNearlyExact(await (await fetchTestData(`formats/${path}`)).blob(), { maxPixels: 400 }, 4);
});
