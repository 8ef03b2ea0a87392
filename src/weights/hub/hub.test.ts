import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { configureHub, downloadHubFile, loadHubConfig, loadHubWeights, writeSafetensors } from '../index';

const tensors = new Map([['weight', { shape: [2], data: Float32Array.of(1, 2) }]]);
const weights = Buffer.from(await writeSafetensors(tensors).arrayBuffer());
const config = { architecture: 'resnet18', model_args: { pad_type: 'same' }, pretrained_cfg: { crop_pct: 0.9 } };
const CONFIG = '/me/net/resolve/main/config.json';
const WEIGHTS = '/me/net/resolve/main/model.safetensors';

const send =
  (body, status = 200, headers = {}) =>
  (_, response) =>
    response.writeHead(status, { 'Content-Length': Buffer.byteLength(body), ...headers }).end(body);
const breakOff = (_, response) =>
  response
    .writeHead(200, { 'Content-Length': weights.length })
    .write(weights.subarray(0, 20), () => response.destroy());
/** A server that sends the range that is asked for, and breaks off once `job` has been told of `most` bytes of it. */
function inParts(most) {
  const asked = [];
  let unfinished;
  const handler = (request, response) => {
    const start = Number(/\d+/.exec(request.headers.range ?? 0));
    const rest = weights.subarray(start);
    asked.push(start);
    response.writeHead(start ? 206 : 200, { 'Content-Length': rest.length, ETag: 'first' });
    if (rest.length <= most) response.end(rest);
    else (unfinished = response).write(rest.subarray(0, most));
  };
  return { handler, asked, job: { onProgress: ({ done }) => done === asked.at(-1) + most && unfinished.destroy() } };
}
const inTurn =
  (...handlers) =>
  (request, response) =>
    handlers.shift()(request, response);

let servers, routes, endpoint;

async function serve(handler) {
  const server = createServer(handler);
  servers.push(server);
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return `http://127.0.0.1:${server.address().port}`;
}

beforeEach(async () => {
  servers = [];
  routes = { [CONFIG]: send(JSON.stringify(config)), [WEIGHTS]: send(weights) };
  endpoint = await serve((request, response) => (routes[request.url] ?? send('', 404))(request, response));
  configureHub({ endpoint: `${endpoint}/` });
});

afterEach(() => {
  vi.useRealTimers();
  for (const server of servers) server.close().closeAllConnections();
});

const loadHubModel = async (id, job) => ({ config: await loadHubConfig(id, job), ...(await loadHubWeights(id, job)) });
const failure = (id = 'me/net', job = {}) => loadHubModel(id, job).catch((error) => error);

describe('downloads', () => {
  it('gives config and weights, and reports progress', async () => {
    const onProgress = vi.fn();
    expect(await loadHubModel('hf-hub:me/net', { onProgress })).toMatchObject({ config, tensors });
    expect(onProgress.mock.lastCall[0]).toMatchObject({ done: weights.length, total: weights.length, unit: 'bytes' });
  });

  it('falls back to pytorch_model.bin', async () => {
    delete routes[WEIGHTS];
    expect((await failure()).message).toMatch(/neither model.safetensors nor pytorch_model.bin/);
    routes['/me/net/resolve/main/pytorch_model.bin'] = send(readFileSync('src/weights/fixtures/zip.pth'));
    expect((await loadHubModel('me/net')).tensors.get('scalar').data[0]).toBe(2.5);
  });

  it('reads dataset repositories at a revision', async () => {
    routes['/datasets/me/set/resolve/refs%2Fpr%2F1/a/b%20c.txt'] = send('rows');
    expect(await (await downloadHubFile('me/set@refs/pr/1', 'a/b c.txt', { repoType: 'dataset' })).text()).toBe('rows');
  });

  it('shows a token to the hub when asked, and never to the host it redirects to', async () => {
    let seen;
    const storage = await serve((request, response) => send(weights)((seen = request), response));
    routes[WEIGHTS] = (request, response) =>
      (request.headers.authorization === 'Bearer good'
        ? send('', 302, { Location: `${storage}/blob` })
        : send('', 401, { 'X-Error-Code': 'GatedRepo' }))(request, response);
    expect(await failure()).toMatchObject({
      code: 'hub-gated',
      message: expect.stringMatching(/give an access token/),
    });
    configureHub({ endpoint, token: 'bad' });
    expect(await failure()).toMatchObject({ code: 'hub-gated', message: expect.stringMatching(/token is valid/) });
    configureHub({ endpoint, token: ' good\n' });
    expect((await loadHubModel('me/net')).tensors).toEqual(tensors);
    expect(seen.headers.authorization).toBeUndefined();
  });

  it('waits as long as a 429 asks, and starts a broken download again', async () => {
    routes[WEIGHTS] = inTurn(send('', 429, { RateLimit: '"resolvers";r=0;t=1' }), breakOff, send(weights));
    const labels = [];
    const model = await loadHubModel('me/net', { onProgress: ({ label }) => labels.push(label) });
    expect(model.tensors).toEqual(tensors);
    expect(labels).toContain('Trying the hub again in 1 s');
  });

  it('resumes for as long as that brings more', async () => {
    const part = Math.ceil(weights.length / 4);
    const { handler, asked, job } = inParts(part);
    routes[WEIGHTS] = handler;
    expect((await loadHubWeights('me/net', job)).tensors).toEqual(tensors);
    expect(asked).toEqual([0, part, 2 * part, 3 * part]);
  });

  it.each([
    ['is refused', send('', 416)],
    ['is blocked', (request) => request.destroy()],
    ['is of a changed file', send(Buffer.alloc(weights.length - 20), 206, { ETag: 'second' })],
    ['is another part', send(Buffer.alloc(weights.length - 20), 206, { 'Content-Range': 'bytes 0-9/10' })],
  ])('starts again if the rest %s', async (_, rest) => {
    const { handler, job } = inParts(20);
    routes[WEIGHTS] = inTurn(handler, rest, send(weights));
    expect((await loadHubWeights('me/net', job)).tensors).toEqual(tensors);
  });

  it('backs off after a 429 that gives no wait, even with a stale token', async () => {
    configureHub({ endpoint, token: 'stale' });
    routes[CONFIG] = (request, response) => send('', request.headers.authorization ? 401 : 429)(request, response);
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    const waits = [];
    const onProgress = ({ label }) => {
      waits.push(Number(/\d+/.exec(label)));
      setImmediate(() => vi.advanceTimersByTime(1000 * waits.at(-1)));
    };
    expect((await failure('me/net', { onProgress })).code).toBe('hub-rate-limited');
    expect(waits).toEqual([2, 6, 18, 54]);
  });

  it.each([
    ['before', (abort) => abort()],
    ['during', setTimeout],
  ])('stops at once when aborted %s a wait', async (_, schedule) => {
    routes[WEIGHTS] = send('', 429, { 'Retry-After': '50' });
    const stop = new AbortController();
    const onProgress = ({ label }) => label.startsWith('Trying') && schedule(() => stop.abort());
    expect((await failure('me/net', { signal: stop.signal, onProgress })).name).toBe('AbortError');
  });
});

describe('failures', () => {
  it.each([
    ['hub-rate-limited', /in 280 seconds/, send('', 429, { RateLimit: '"resolvers";r=0;t=280' })],
    ['hub-interrupted', /broke off/, breakOff],
    ['hub-server-error', /503/, send('', 503, { 'Retry-After': '0' })],
    ['html-page', /HTML page/, send('<!doctype html><title>Sign in</title>')],
    ['lfs-pointer', /Git LFS/, send('version https://git-lfs.github.com/spec/v1\n')],
    ['weights-truncated', /model.safetensors from .* is truncated/, send(weights.subarray(0, -1))],
  ])('%s', async (code, message, handler) => {
    routes[WEIGHTS] = handler;
    expect(await failure()).toMatchObject({ code, message: expect.stringMatching(message) });
  });

  it('tells a missing repository from a gated one', async () => {
    expect((await failure('me/other')).code).toBe('hub-not-found');
    routes[CONFIG] = send('', 401, { 'X-Error-Code': 'RepoNotFound' });
    expect((await failure()).code).toBe('hub-not-found');
  });

  it('names an endpoint that drops the connection or stays silent', async () => {
    const unreachable = { code: 'hub-unreachable', message: expect.stringContaining(endpoint) };
    routes[CONFIG] = (request) => request.destroy();
    expect(await failure()).toMatchObject(unreachable);
    vi.useFakeTimers({ toFake: ['setTimeout', 'clearTimeout'] });
    routes[CONFIG] = () => vi.advanceTimersByTime(30_000);
    expect(await failure()).toMatchObject(unreachable);
  });

  it('rejects bad names and settings before any request', async () => {
    expect((await failure('hf-hub:me/../net')).code).toBe('hub-bad-id');
    expect(() => configureHub({ endpoint: 'localhost:8000' })).toThrow(/must start with https/);
    expect(() => configureHub({ endpoint, token: 'a b' })).toThrow(/token/);
  });
});

describe('config.json', () => {
  const read = (body) => {
    routes[CONFIG] = send(body);
    return loadHubConfig('me/net').catch((error) => error.message);
  };

  it('reads the early flat layout, null fields and a byte-order mark', async () => {
    expect(await read('\ufeff{"architecture": "a", "crop_pct": 0.95, "license": null, "model_args": null}')).toEqual({
      architecture: 'a',
      model_args: {},
      pretrained_cfg: { crop_pct: 0.95 },
    });
  });

  it('names what is wrong', async () => {
    expect(await read('{"model_type": "vit"}')).toMatch(/not a timm model/);
    expect(await read('{"architecture": "a", "pretrained_cfg": {"std": "x"}}')).toMatch(/pretrained_cfg\.std/);
    expect(await read('{"architecture": "a", "pretrained_cfg": {"mean": [0, 0]}}')).toMatch(/pretrained_cfg\.mean/);
    expect(await read('{"architecture"')).toMatch(/not valid/);
  });
});
