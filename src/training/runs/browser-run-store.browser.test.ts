import { openDB } from 'idb';
import { afterEach, expect, it, onTestFinished, vi } from 'vitest';
import { cdp } from 'vitest/browser';
import { Random } from '../../common/random';
import record from '../fixtures/version-1/run.json';
import { BrowserRunStore } from './browser-run-store';
import { RunKeeper } from './run-keeper';

/** Storage would compress zeros. */
function noise(length) {
  const random = new Random(length);
  return new Uint8Array(Uint32Array.from({ length: length / 4 }, () => random.integer(2 ** 32)).buffer);
}

const newStore = (): any => new BrowserRunStore({ name: `runs-${crypto.randomUUID()}` });
const textOf = async (store, file) => (await store.readFile(record.id, file))?.text();

async function inDatabase({ name }, work) {
  const database = await openDB(name, 1, {
    upgrade: (created) => ['runs', 'files'].forEach((table) => created.createObjectStore(table)),
  });
  return work(database).finally(() => database.close());
}
const chunkCount = (store) => inDatabase(store, (database) => database.count('files'));

afterEach(() => {
  vi.restoreAllMocks();
  vi.unstubAllGlobals();
});

it('keeps the previous save whole when the browser itself refuses a write', async () => {
  const { origin } = location;
  const { usage } = await navigator.storage.estimate();
  await cdp().send('Storage.overrideQuotaForOrigin', { origin, quotaSize: usage + 2 ** 20 });
  onTestFinished(() => cdp().send('Storage.overrideQuotaForOrigin', { origin }));
  const store = newStore();
  await store.write(record, { last: new Blob(['first']) });

  const files = { last: new Blob(['second']), optimizer: new Blob([noise(2 ** 23)]) };
  await expect(store.write({ ...record, status: 'finished' }, files)).rejects.toMatchObject({ code: 'storage-full' });
  expect(await store.list()).toMatchObject([{ status: 'stopped', files: ['last'], bytes: 5 }]);
  expect([await textOf(store, 'last'), await chunkCount(store)]).toEqual(['first', 1]);
});

it('keeps the previous save when the new one does not read back', async () => {
  const store = newStore();
  await store.write(record, { last: new Blob(['first']) });
  vi.spyOn(IDBObjectStore.prototype, 'get').mockImplementationOnce(() => {
    throw new DOMException('Lost', 'NotReadableError');
  });
  await expect(store.write(record, { last: new Blob(['second']) })).rejects.toMatchObject({ code: 'storage-failed' });
  expect([await textOf(store, 'last'), await chunkCount(store)]).toEqual(['first', 1]);
});

it('saves and resumes without making a Blob, and keeps one copy of an epoch that is both best and last', async () => {
  const store = newStore();
  const made = vi.fn();
  vi.stubGlobal('Blob', new Proxy(Blob, { construct: (Real, args) => (made(), new Real(...args)) }));
  const reporter: any = { emit() {}, notice: vi.fn() };
  const keeper = new RunKeeper(reporter, store);
  // Two chunks each.
  const [best, last] = [1, 2].map((value) => {
    const data = new Float32Array(2_200_000).fill(value).fill(-value, 2_100_000);
    return { tensors: new Map([['weight', { shape: [data.length], data }]]) };
  });
  await keeper.keep(record as any, { best, last: best });
  await keeper.flush();
  expect(await chunkCount(store)).toBe(2);
  for (let epoch = 0; epoch < 3; epoch++) await keeper.keep(record as any, { last: { ...last } });
  await keeper.flush();
  const { files } = await new RunKeeper(reporter, store).load(record.id);
  const ends = ({ tensors }) => [0, 2_099_999, -1].map((at) => tensors.get('weight').data.at(at));
  expect([ends(files.best), ends(files.last)].flat()).toEqual([1, 1, -1, 2, 2, -2]);
  expect([await chunkCount(store), made.mock.calls, reporter.notice.mock.calls]).toEqual([4, [], []]);
  await store.delete(record.id);
  expect(await chunkCount(store)).toBe(0);
});

it('reads and replaces the Blobs of version 1, and clears what a closed tab left half saved', async () => {
  const store = newStore();
  await inDatabase(store, async (database) => {
    await database.put('runs', { record, sizes: { best: 4, last: 4 } }, record.id);
    for (const file of ['best', 'last']) await database.put('files', new Blob([file]), [record.id, file]);
    await database.put('files', Uint8Array.of(1), ['another run', 'unfinished', 0]);
  });
  expect(new TextDecoder().decode(await store.readBytes(record.id, 'last'))).toBe('last');
  await store.write(record, { last: new Blob(['newer']) });
  expect([await textOf(store, 'best'), await textOf(store, 'last'), await chunkCount(store)]).toEqual([
    'best',
    'newer',
    2,
  ]);
});
