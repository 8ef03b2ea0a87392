// Downloads are kept in the browser's Cache storage under their full URL, so two endpoints never share a file.
// The cache is a convenience: where it is absent (Node, plain HTTP, some private windows) or full, downloads still work.

/** The version is in the name, so another layout starts a new cache and never misreads this one. */
const CACHE_NAME = 'tabtrain-hub-v1';

export interface CachedHubFile {
  url: string;
  size: number;
}

async function openCache(): Promise<Cache | undefined> {
  return globalThis.caches?.open(CACHE_NAME).catch(() => undefined);
}

async function lookUp(url: string): Promise<Response | undefined> {
  return (await openCache())?.match(url).catch(() => undefined);
}

export async function isCached(url: string): Promise<boolean> {
  return (await lookUp(url)) !== undefined;
}

export async function readCached(url: string): Promise<Blob | undefined> {
  return (await lookUp(url))?.blob().catch(() => undefined);
}

/** The downloaded files that are kept in this browser, oldest first. */
export async function listHubCache(): Promise<CachedHubFile[]> {
  const requests = (await (await openCache())?.keys().catch(() => undefined)) ?? [];
  const sizeOf = async (url: string): Promise<number> =>
    Number((await lookUp(url))?.headers.get('Content-Length') ?? 0);
  return Promise.all(requests.map(async ({ url }) => ({ url, size: await sizeOf(url) })));
}

/** Forgets one downloaded file, or all of them. */
export async function clearHubCache(url?: string): Promise<void> {
  const cache = await openCache();
  if (cache) await (url === undefined ? caches.delete(CACHE_NAME) : cache.delete(url));
}

/** Keeps a file, giving up older downloads if storage is full. Returns false if there is a cache with no room for it. */
export async function writeCached(url: string, file: Blob): Promise<boolean> {
  const cache = await openCache();
  if (!cache) return true;
  const put = (): Promise<boolean> =>
    cache.put(url, new Response(file, { headers: { 'Content-Length': String(file.size) } })).then(
      () => true,
      () => false,
    );
  if (await put()) return true;
  const folder = url.slice(0, url.lastIndexOf('/') + 1);
  const others = (await listHubCache()).filter((other) => !other.url.startsWith(folder));
  // Emptying the cache for a file that may still not fit would only lose what is there.
  if (others.reduce((total, { size }) => total + size, 0) < file.size) return false;
  for (const other of others) {
    await cache.delete(other.url);
    if (await put()) return true;
  }
  return false;
}
