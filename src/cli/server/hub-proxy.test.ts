import { readdirSync, statSync } from 'node:fs';
import { expect, onTestFinished, test, vi } from 'vitest';
import { temporaryFolder } from '../testing/temporary-folder';
import { HubProxy } from './hub-proxy';
import { listenOnLoopback } from './loopback';

async function proxyFor(handler, env = {}) {
  const hub = await listenOnLoopback(handler);
  const proxy = new HubProxy({ HF_ENDPOINT: hub.origin, TABTRAIN_CACHE: temporaryFolder({})(), ...env });
  const server = await listenOnLoopback(proxy.handler);
  onTestFinished(() => void [hub.close(), server.close()]);
  return (file) => fetch(`${server.origin}/me/net/resolve/main/${file}`);
}

test.each(['hf_stale', 'hf_\u2026cut'])('the token %s stops no public download', async (token) => {
  const get = await proxyFor(
    ({ headers, url }, response) =>
      response.writeHead(headers.authorization ? 401 : url.endsWith('.json') ? 200 : 404).end('content'),
    { HF_TOKEN: token },
  );
  expect(await (await get('config.json')).text()).toBe('content');
  expect((await get('model.safetensors')).status).toBe(404);
});

test('a download that breaks off is resumed, and kept whole', async () => {
  const [content, asked] = ['0123456789', []];
  const at = temporaryFolder({});
  const stored = () => statSync(at(`hub-v1/${readdirSync(at('hub-v1'))[0]}`)).size;
  const get = await proxyFor(
    async ({ headers }, response) => {
      const start = Number(/\d+/.exec(headers.range ?? 0));
      asked.push(start);
      response.writeHead(start ? 206 : 200, { 'Content-Length': content.length - start });
      if (start >= 8) return response.end(content.slice(start));
      response.write(content.slice(start, start + 4));
      await vi.waitFor(() => expect(stored()).toBe(start + 4), 60_000);
      response.destroy();
    },
    { TABTRAIN_CACHE: at() },
  );
  for (const from of ['hub', 'cache']) expect(await (await get('model.safetensors')).text(), from).toBe(content);
  expect(asked).toEqual([0, 4, 8]);
});
