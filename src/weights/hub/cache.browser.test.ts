import { afterEach, beforeEach, expect, it, vi } from 'vitest';
import binUrl from '../fixtures/zip.pth?url';
import { clearHubCache, configureHub, downloadHubFile, listHubCache, loadHubWeights } from '../index';

const endpoint = `${location.origin}/hub`;
const pytorchFile = await (await fetch(binUrl)).blob();
const answer = (respond) => vi.spyOn(globalThis, 'fetch').mockImplementation(async (url) => respond(url));
const goOffline = () => answer(() => Promise.reject(new TypeError('Failed to fetch')));
const download = async (repo, options) => (await downloadHubFile(repo, 'file', options)).text();
const cachedRepos = async () => (await listHubCache()).map(({ url }) => url.split('/').at(-4));

beforeEach(async () => {
  configureHub({ endpoint });
  await clearHubCache();
});
afterEach(() => vi.restoreAllMocks());

it('serves a file offline, but only for the endpoint that it came from', async () => {
  answer(() => new Response('content'));
  await download('me/a');
  expect(await listHubCache()).toEqual([{ url: `${endpoint}/me/a/resolve/main/file`, size: 7 }]);
  goOffline();
  expect(await download('me/a')).toBe('content');
  configureHub({ endpoint: `${endpoint}-mirror` });
  await expect(download('me/a')).rejects.toMatchObject({ code: 'hub-unreachable' });
});

it('reads an entry as version 1 stored it', async () => {
  await (await caches.open('tabtrain-hub-v1')).put(`${endpoint}/me/a/resolve/main/file`, new Response('kept'));
  goOffline();
  expect(await download('me/a')).toBe('kept');
});

it('finds a cached pytorch_model.bin offline', async () => {
  answer((url) => (url.endsWith('.bin') ? new Response(pytorchFile) : new Response('', { status: 404 })));
  const online = await loadHubWeights('me/a');
  goOffline();
  expect(await loadHubWeights('me/a')).toEqual(online);
});

it('keeps no bad download, and replaces a bad entry', async () => {
  answer(() => new Response(pytorchFile.slice(0, 500)));
  await expect(loadHubWeights('me/a')).rejects.toMatchObject({ code: 'weights-truncated' });
  expect(await listHubCache()).toEqual([]);
  await downloadHubFile('me/a', 'model.safetensors');
  answer(() => new Response(pytorchFile));
  expect((await loadHubWeights('me/a')).tensors.has('plain')).toBe(true);
});

it('gives up the oldest file when storage is full, and does without the cache when nothing helps', async () => {
  const put = Cache.prototype.put;
  vi.spyOn(Cache.prototype, 'put').mockImplementation(async function (url, response) {
    const used = (await listHubCache()).reduce((total, { size }) => total + size, 0);
    if (used + (await response.clone().blob()).size > 10) throw new DOMException('Full', 'QuotaExceededError');
    return put.call(this, url, response);
  });
  answer(() => new Response('12345'));
  for (const repo of ['me/a', 'me/b', 'me/c']) await download(repo);
  expect(await cachedRepos()).toEqual(['b', 'c']);

  answer(() => new Response('far too large'));
  const onProgress = vi.fn();
  expect(await download('me/d', { onProgress })).toBe('far too large');
  expect(onProgress.mock.lastCall[0].label).toMatch(/storage is full/);
  expect(await cachedRepos()).toEqual(['b', 'c']);
});
