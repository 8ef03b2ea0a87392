import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { TabtrainError } from '../../common/errors';
import { decodeImage } from './decode';
import { sniffImageFormat } from './format';
import { probeImage } from './header';
import { differences, fileNamed, FILES, rgbOf } from './testing/images';

const damaged = (files) =>
  fc
    .tuple(fc.constantFrom(...files), fc.array(fc.tuple(fc.nat(400), fc.nat(255)), { maxLength: 4 }), fc.nat(3000))
    .map(([{ bytes }, changes, length]) => {
      const copy = bytes.slice(0, length);
      for (const [index, value] of changes) copy[index] = value;
      return copy;
    });

describe('probeImage', () => {
  it.each(FILES)('gives the upright size of $name', async ({ name, bytes, width, height }) => {
    const extension = name.split('.')[1];
    const format = { jpg: 'jpeg', tif: 'tiff' }[extension] ?? extension;
    expect(await probeImage(new Blob([bytes]))).toMatchObject({ format, width, height });
  });

  it('skips large segments without reading them', async () => {
    const { bytes } = fileNamed('turned-6.jpg');
    const segment = Buffer.concat([Buffer.from([0xff, 0xe2, 0xff, 0xff]), Buffer.alloc(0xfffd)]);
    const file = Buffer.concat([bytes.subarray(0, 2), segment, segment, bytes.subarray(2), Buffer.alloc(1e6)]);
    let read = 0;
    const readRange = async (start, end) => ((read += end - start), file.subarray(start, end));
    expect(await probeImage({ size: file.length, readRange })).toMatchObject({ width: 12, height: 18, orientation: 6 });
    expect(read).toBeLessThan(50_000);
  });

  it('refuses an image past the pixel limit from its header', async () => {
    const bytes = Buffer.from(fileNamed('alpha.png').bytes);
    bytes.writeUInt32BE(20_000, 16);
    bytes.writeUInt32BE(20_000, 20);
    await expect(decodeImage(new Blob([bytes]), 'bomb.png')).rejects.toThrow(
      /bomb.png is 20000 x 20000.*134 megapixels/,
    );
  });

  it('names the file and the cause', async () => {
    await expect(probeImage(new Uint8Array(), 'a.jpg')).rejects.toThrow(
      'a.jpg cannot be read as an image: it is empty.',
    );
    await expect(probeImage(Buffer.from('<html>'), 'a.jpg')).rejects.toThrow(/it is not JPEG/);
    await expect(probeImage(fileNamed('grey.jpg').bytes.subarray(0, 50), 'a.jpg')).rejects.toThrow(/cut short/);
    expect(sniffImageFormat(Buffer.from('BMW,Audi,Mercedes,Volvo\n1,0,0,0'))).toBeUndefined();
  });

  it('gives a size or a clear error for any damaged file', async () => {
    await fc.assert(
      fc.asyncProperty(damaged(FILES), async (bytes) => {
        const result = await probeImage(bytes).catch((error) => error);
        return result instanceof TabtrainError || (result.width >= 1 && result.height >= 1);
      }),
      { numRuns: 1000 },
    );
  });
});

describe('TIFF', () => {
  it.each(FILES.filter(({ name }) => name.endsWith('.tif')))(
    'decodes $name as Pillow does',
    async ({ name, bytes, rgb, width }) => {
      const pixels = await decodeImage(new Blob([bytes]));
      expect(pixels.width).toBe(width);
      expect(differences(rgbOf(pixels), rgb).largest).toBeLessThanOrEqual(name.includes('jpeg') ? 4 : 1);
    },
  );

  it('refuses a file whose pixels are cut short', async () => {
    const file = new Blob([fileNamed('alpha.tif').bytes.slice(0, -100)]);
    await expect(decodeImage(file, 'a.tif')).rejects.toThrow('a.tif cannot be read as an image: it is cut short.');
  });

  it('gives pixels or a clear error for any damaged file', async () => {
    await fc.assert(
      fc.asyncProperty(damaged(FILES.filter(({ name }) => name.endsWith('.tif'))), async (bytes) => {
        const result = await decodeImage(new Blob([bytes])).catch((error) => error);
        return result instanceof TabtrainError || result.data.at(-1) === 255;
      }),
      { numRuns: 500 },
    );
  });
});
