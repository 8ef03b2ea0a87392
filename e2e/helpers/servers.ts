import { createServer, type RequestListener } from 'node:http';
import type { AddressInfo } from 'node:net';

/** Serves on a free loopback port. */
export async function serve(listener: RequestListener) {
  const server = createServer(listener);
  await new Promise<void>((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    close() {
      server.closeAllConnections();
      server.close();
    },
  };
}

const CORS = { 'Access-Control-Allow-Origin': '*', 'Access-Control-Allow-Headers': 'Authorization' };

/** A gated hub that, like the real one, redirects each download to another origin. It records what it is asked. */
export async function serveHub(files: Record<string, string | Uint8Array>) {
  const requests: { host: 'hub' | 'cdn'; path: string; authorization?: string }[] = [];
  const cdn = await serve(({ url, headers }, response) => {
    requests.push({ host: 'cdn', path: url!, authorization: headers.authorization });
    response.writeHead(200, CORS).end(files[url!]);
  });
  const hub = await serve(({ method, url, headers }, response) => {
    if (method === 'OPTIONS') return void response.writeHead(204, CORS).end();
    requests.push({ host: 'hub', path: url!, authorization: headers.authorization });
    if (!headers.authorization) return void response.writeHead(401, CORS).end();
    response.writeHead(url! in files ? 302 : 404, { ...CORS, Location: cdn.url + url }).end();
  });
  return { url: hub.url, requests, close: () => [hub, cdn].forEach((server) => server.close()) };
}
