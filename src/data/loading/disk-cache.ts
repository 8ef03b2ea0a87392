// Resized images that do not fit in memory. Each cache has a database of its own, and holds a Web Lock of the same
// name, so tabs never meet, and a database whose lock is free was left by a tab that is gone.
import { deleteDB, type IDBPDatabase, openDB } from 'idb';
import type { Sample, SplitName } from '../dataset';
import type { Size } from '../images/pixels';
import type { ResizedImage } from '../transforms/resizing';

const PREFIX = 'tabtrain-images-';
const STORE = 'images';
/** Of the site's free storage. The rest is left to runs and weights. */
const FREE_SHARE = 0.5;

interface Space {
  database: IDBPDatabase;
  capacity: number;
}

/** One split at one size. */
interface Shelf {
  id: number;
  split: SplitName;
  bytes: number;
  entries: Map<Sample, { key: number; size: Size; original: Size }>;
}

/** For each database in use here, what deletes it. */
const removers = new Map<string, () => Promise<void>>();
const forgotten = new FinalizationRegistry((name: string) => void removers.get(name)?.());

const isPossible = (): boolean => typeof indexedDB === 'object' && globalThis.navigator?.locks !== undefined;

/** Deletes the caches of closed tabs. */
export async function deleteAbandonedCaches(): Promise<void> {
  if (!isPossible()) return;
  try {
    for (const { name } of await indexedDB.databases()) {
      if (name?.startsWith(PREFIX))
        await navigator.locks.request(name, { ifAvailable: true }, (lock) => lock && deleteDB(name));
    }
  } catch {
    // Storage that is refused holds nothing.
  }
}

/** Gives up every cache of this thread, for something that matters more. Says whether there was one. */
export async function surrenderDiskCaches(): Promise<boolean> {
  const all = [...removers.values()];
  await Promise.all([...all.map((remove) => remove()), deleteAbandonedCaches()]);
  return all.length > 0;
}

async function openSpace(name: string, capacity?: number): Promise<Space> {
  const release = await new Promise<() => void>((resolve, reject) => {
    navigator.locks.request(name, () => new Promise<void>((free) => resolve(free))).catch(reject);
  });
  const opening = (async () => openDB(name, 1, { upgrade: (created) => void created.createObjectStore(STORE) }))();
  removers.set(name, async () => {
    removers.delete(name);
    await opening
      .then((database) => (database.close(), deleteDB(name)))
      .catch(() => {})
      .finally(release);
  });
  const database = await opening;
  database.onversionchange = () => database.close();
  if (capacity !== undefined) return { database, capacity };
  const { quota = 0, usage = 0 } = await navigator.storage.estimate();
  return { database, capacity: FREE_SHARE * (quota - usage) };
}

/** Nothing here throws: storage that is full, refused or cleared only means that images are decoded again. */
export class DiskCache {
  private readonly name = PREFIX + crypto.getRandomValues(new Uint32Array(2)).join('-');
  private readonly shelves = new Map<string, Shelf>();
  private space?: Promise<Space>;
  private isOff: boolean;
  private bytes = 0;
  private nextKey = 0;

  /** Without a `capacity` in bytes, it takes up to half of the free storage. */
  constructor(private readonly capacity?: number) {
    this.isOff = capacity === 0 || !isPossible();
  }

  async get(split: SplitName, variant: string, sample: Sample): Promise<ResizedImage | undefined> {
    const shelf = this.shelves.get(split + variant);
    const entry = shelf?.entries.get(sample);
    if (!shelf || !entry) return undefined;
    const data = await this.space?.then(({ database }) => database.get(STORE, [shelf.id, entry.key])).catch(() => {});
    if (data instanceof Uint8ClampedArray)
      return { pixels: { ...entry.size, data: data as Uint8ClampedArray<ArrayBuffer> }, original: entry.original };
    shelf.entries.delete(sample);
    return undefined;
  }

  /** False if there is no room. As in memory, room is made only by dropping the same split at another size. */
  async set(split: SplitName, variant: string, sample: Sample, { pixels, original }: ResizedImage): Promise<boolean> {
    if (this.isOff) return false;
    const { data, ...size } = pixels;
    try {
      if (!this.space) forgotten.register(this, this.name);
      const { database, capacity } = await (this.space ??= openSpace(this.name, this.capacity));
      const shelf: Shelf = this.shelves.get(split + variant) ?? {
        id: this.nextKey++,
        split,
        bytes: 0,
        entries: new Map(),
      };
      this.shelves.set(split + variant, shelf);
      if (shelf.entries.has(sample)) return true;
      if (this.bytes + data.length > capacity) await this.dropOthers(database, shelf);
      if (this.bytes + data.length > capacity) return false;
      const key = this.nextKey++;
      this.bytes += data.length;
      shelf.bytes += data.length;
      const transaction = database.transaction(STORE, 'readwrite', { durability: 'relaxed' });
      await Promise.all([transaction.done, (async () => transaction.store.put(data, [shelf.id, key]))()]);
      shelf.entries.set(sample, { key, size, original });
      return true;
    } catch {
      // Storage is full or gone. Whatever room this cache holds is better spent on saving the run.
      await this.close();
      return false;
    }
  }

  /** Deletes what it holds, and takes no more. */
  async close(): Promise<void> {
    this.isOff = true;
    this.shelves.clear();
    await this.space?.catch(() => {});
    await removers.get(this.name)?.();
  }

  private async dropOthers(database: IDBPDatabase, kept: Shelf): Promise<void> {
    for (const [name, shelf] of this.shelves) {
      if (shelf === kept || shelf.split !== kept.split) continue;
      this.shelves.delete(name);
      this.bytes -= shelf.bytes;
      await database.delete(STORE, IDBKeyRange.bound([shelf.id], [shelf.id, Infinity]));
    }
  }
}
