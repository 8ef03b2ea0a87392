import { randomBytes, timingSafeEqual } from 'node:crypto';
import { listenOnLoopback, type Handler } from './loopback';

/** Handlers by the first part of the path. Each sees the rest as `request.url`. */
export type Routes = Record<string, Handler>;

export interface PrivateServer {
  /** Ends in a slash and holds the secret without which nothing is served. */
  url: string;
  close(): void;
}

/** A server for one browser: other users of the machine and other pages do not know its secret. */
export async function startPrivateServer(routes: Routes): Promise<PrivateServer> {
  const secret = randomBytes(24).toString('base64url');
  const isSecret = (text: string): boolean =>
    Buffer.byteLength(text) === secret.length && timingSafeEqual(Buffer.from(text), Buffer.from(secret));
  const { origin, close } = await listenOnLoopback((request, response) => {
    const [, given = '', route = '', ...rest] = (request.url ?? '').split('/');
    if (!isSecret(given)) return response.writeHead(403).end();
    if (!Object.hasOwn(routes, route)) return response.writeHead(404).end();
    request.url = `/${rest.join('/')}`;
    response.setHeader('Cache-Control', 'no-store');
    return routes[route](request, response);
  });
  return { url: `${origin}/${secret}/`, close };
}
