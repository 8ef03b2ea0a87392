import { buf as crc32 } from 'crc-32';
import { zlibSync } from 'fflate';
import { afterEach, describe, expect, it, vi } from 'vitest';
import { fetchTestData, hasTestData, listTestData } from '../../testing/test-data';
import { decodeImage } from './decode';
import { createThumbnail, DecodePool, inspectImage, sharedPool } from './decode-pool';
import blockMeans from './fixtures/block-means.json';
import { probeImage } from './header';
import { differences, fileNamed, FILES, fromBase64, rgbOf } from './testing/images';

const GRID = 6;

const decodeIn = async (pool, file) =>
  (await pool.run({ kind: 'resize', file, name: 'image', settings: { maxPixels: Infinity } })).pixels;

function meansOf({ data, width, height }) {
  const edge = (length, step) => Math.floor((length * step) / GRID);
  return Array.from({ length: GRID * GRID * 3 }, (_, index) => {
    const [row, column] = [Math.floor(index / 3 / GRID), Math.floor(index / 3) % GRID];
    const [x1, x2, y1, y2] = [edge(width, column), edge(width, column + 1), edge(height, row), edge(height, row + 1)];
    let sum = 0;
    for (let y = y1; y < y2; y++) for (let x = x1; x < x2; x++) sum += data[4 * (y * width + x) + (index % 3)];
    return sum / ((x2 - x1) * (y2 - y1));
  });
}

afterEach(() => {
  vi.unstubAllGlobals();
  vi.useRealTimers();
});

describe('decoding in a worker', () => {
  it.each(FILES)('reads $name as Pillow does, whatever its type says', async ({ name, bytes, rgb, width, height }) => {
    const pixels = await decodeIn(sharedPool, new File([bytes], 'wrong.gif', { type: 'image/svg+xml' }));
    expect([pixels.width, pixels.height]).toEqual([width, height]);
    expect(differences(rgbOf(pixels), rgb).largest).toBeLessThanOrEqual(/jpe?g|lossy|heic/.test(name) ? 4 : 1);
  });

  it.each(['alpha.png', 'progressive.jpg', 'turned-6.jpg', 'lossy.webp', 'plain.avif', 'plain.heic'])(
    'refuses %s cut short',
    async (name) => {
      const { bytes } = fileNamed(name);
      await expect(inspectImage(new Blob([bytes.slice(0, -40)]), name)).rejects.toMatchObject({
        code: 'unreadable-image',
        message: expect.stringContaining(name),
      });
    },
  );

  it.each(['grey.jpg', 'progressive.jpg', 'turned-6.jpg'])('reads %s without its end marker', async (name) => {
    const { bytes } = fileNamed(name);
    const expected = await decodeImage(new Blob([bytes]));
    for (const parts of [[bytes.slice(0, -2)], [bytes.slice(0, -1)], [bytes.slice(0, -2), new Uint8Array(500)]])
      expect(await decodeImage(new Blob(parts))).toEqual(expected);
    await expect(decodeImage(new Blob([bytes.slice(0, -6)]))).rejects.toThrow('cut short');
  });

  it('gives up on a file that never lets its decoder finish, and goes on to the next', async () => {
    const pool = new DecodePool(1);
    const { bytes } = fileNamed('tiff_lzw.tif');
    await decodeIn(pool, new Blob([bytes]));
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    const looping = decodeIn(pool, new Blob([bytes.with(8, 223).with(133, 56)]));
    await new Promise((resolve) => setTimeout(resolve, 300));
    vi.advanceTimersByTime(60_000);
    await expect(looping).rejects.toThrow(/gave no answer in 60 seconds/);
    expect((await decodeIn(pool, new Blob([bytes]))).width).toBe(18);
  });

  it('shows 12-bit data in a 16-bit PNG at its full brightness', async () => {
    const word = (value) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);
    const chunk = (type, data) => {
      const body = [...new TextEncoder().encode(type), ...data];
      return [...word(data.length), ...body, ...word(crc32(body))];
    };
    const file = Uint8Array.from([
      ...fileNamed('deep.png').bytes.subarray(0, 8),
      ...chunk('IHDR', [...word(2), ...word(1), 16, 0, 0, 0, 0]),
      ...chunk('IDAT', zlibSync(Uint8Array.of(0, 0x0f, 0xff, 0x03, 0x33))),
      ...chunk('IEND', []),
    ]);
    expect([...rgbOf(await decodeIn(sharedPool, new Blob([file])))]).toEqual([255, 255, 255, 51, 51, 51]);
  });

  it('makes upright thumbnails', async () => {
    const thumbnail = await createThumbnail(new Blob([fileNamed('turned-6.tif').bytes]), { maxSide: 9 });
    expect(await probeImage(thumbnail)).toMatchObject({ format: 'jpeg', width: 6, height: 9 });
  });

  it('leaves the calling thread free', async () => {
    vi.stubGlobal('createImageBitmap', undefined);
    expect(await decodeIn(sharedPool, new Blob([fileNamed('grey.jpg').bytes]))).toMatchObject({
      width: 18,
      height: 12,
    });
  });

  it('decodes in the calling thread when the worker does not load', async () => {
    const file = new Blob([fileNamed('grey.jpg').bytes]);
    const expected = await decodeIn(sharedPool, file);
    vi.stubGlobal(
      'Worker',
      class extends Worker {
        constructor() {
          super('/test-data/no-such-worker.js');
        }
      },
    );
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const pool = new DecodePool(2);
    expect(await Promise.all([decodeIn(pool, file), decodeIn(pool, file)])).toEqual([expected, expected]);
    expect([pool.lacksWorkers, sharedPool.lacksWorkers]).toEqual([true, false]);
    expect(warn).toHaveBeenCalledExactlyOnceWith(expect.stringContaining('workers could not start'));
  });
});

describe.skipIf(!hasTestData)('public test files', () => {
  const load = async (path) => (await fetchTestData(`formats/${path}`)).blob();

  it.each(Object.entries(blockMeans))('%s', async (path, { width, height, rgb }) => {
    const file = await load(path);
    const pixels = await decodeImage(file, path);
    expect(await probeImage(file)).toMatchObject({ width, height });
    expect([pixels.width, pixels.height]).toEqual([width, height]);
    expect(differences(meansOf(pixels), fromBase64(rgb)).largest).toBeLessThan(2);
  });

  it('gives the published pixels of PngSuite, on white', async () => {
    const files = await listTestData('formats/pngsuite/png');
    expect(files).toHaveLength(161);
    for (const { path } of files) {
      const file = await load(`pngsuite/png/${path}`);
      const rgba = JSON.parse(await (await load(`pngsuite/json/${path.replace('.png', '.json')}`)).text());
      const full = new Uint8Array(await file.arrayBuffer())[24] === 16 ? 65535 : 255;
      const expected = rgba.flatMap((value, index) => {
        const alpha = rgba[index | 3] / full;
        return index % 4 === 3 ? [] : 255 * ((value / full) * alpha + 1 - alpha);
      });
      expect(differences(rgbOf(await decodeImage(file)), expected).largest, path).toBeLessThan(2);
    }
  });
});
