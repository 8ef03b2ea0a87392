import { openDB } from 'idb';
import { afterEach, expect, it, vi } from 'vitest';
import { pattern } from '../images/testing/images';
import { deleteAbandonedCaches, surrenderDiskCaches } from './disk-cache';
import { ImageLoader } from './image-loader';
import { sampleOf } from './testing/datasets';

const IMAGE_MEGABYTES = (16 * 16 * 4) / 2 ** 20;
const caches = async () => (await indexedDB.databases()).filter(({ name }) => name.startsWith('tabtrain-images-'));

const loaders = [];

/** Eight images, of which two fit in memory. A pass gives them and the number of originals that it read. */
function loading(config = {}) {
  const samples: any[] = Array.from({ length: 8 }, (_, at) => sampleOf(`${at}.tif`, pattern(16 + at, 16 + at)));
  const reads = samples.map(({ file }) => vi.spyOn(file, 'read'));
  const notices = [];
  const loader = new ImageLoader({ numWorkers: 0, cacheMegabytes: 2 * IMAGE_MEGABYTES, ...config }, ({ code }) =>
    notices.push(code),
  );
  loaders.push(loader);
  async function pass(maxPixels = 256.5) {
    for (const read of reads) read.mockClear();
    const images = await Promise.all(
      samples.map((sample) => loader.load(sample, { split: 'train', resizing: { maxPixels } })),
    );
    return { images, reads: reads.filter(({ mock }) => mock.calls.length > 0).length };
  }
  return { pass, notices };
}

afterEach(async () => {
  vi.restoreAllMocks();
  for (const loader of loaders.splice(0)) loader.clear();
  await vi.waitFor(async () => expect(await caches()).toEqual([]), { timeout: 60_000 });
});

it('decodes no original twice, beside another cache and a tidying tab', async () => {
  const [one, other] = [loading(), loading()];
  const first = await one.pass();
  await other.pass(100);
  (await openDB('tabtrain-images-of-a-closed-tab')).close();
  await deleteAbandonedCaches();
  expect(await caches()).toHaveLength(2);
  expect([await one.pass(), one.notices]).toEqual([{ images: first.images, reads: 0 }, []]);
});

it('keeps what fits, says so once, and makes room for the next size', async () => {
  const { pass, notices } = loading({ diskCacheMegabytes: 4 * IMAGE_MEGABYTES });
  await pass();
  expect([(await pass()).reads, notices]).toEqual([2, ['cache-full']]);
  await pass(144.5);
  expect((await pass(144.5)).reads).toBe(0);
});

const refuse = (owner, method, name) =>
  vi.spyOn(owner, method).mockImplementation(() => {
    throw new DOMException('No', name);
  });

it.each([
  ['is refused', () => refuse(IDBFactory.prototype, 'open', 'SecurityError')],
  ['is full', () => refuse(IDBObjectStore.prototype, 'put', 'QuotaExceededError')],
])('decodes again when storage %s', async (_, breakStorage) => {
  const { pass, notices } = loading();
  breakStorage();
  const { images } = await pass();
  expect([await pass(), notices]).toEqual([{ images, reads: 6 }, ['cache-full']]);
});

it('decodes again once it has given way to a run that needed the room', async () => {
  const { pass } = loading();
  const { images } = await pass();
  expect([await surrenderDiskCaches(), await caches()]).toEqual([true, []]);
  expect(await pass()).toEqual({ images, reads: 6 });
});
