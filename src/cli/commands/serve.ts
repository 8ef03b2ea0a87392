import { readFileSync } from 'node:fs';
import path from 'node:path';
import sirv from 'sirv';
import { TabtrainError } from '../../common/errors';
import { builtFolder } from '../built-folder';
import { endpointFrom } from '../server/hub-proxy';
import { listenOnLoopback, type Handler, type LoopbackServer } from '../server/loopback';
import { reporter } from '../terminal/reporter';

/** Browsers keep storage by port, so the same one each time keeps the studio's runs and downloads. */
const USUAL_PORT = 4735;
const PORTS_TO_TRY = 20;

function studioHandler(): Handler {
  const folder = builtFolder('studio/index.html');
  const files = sirv(folder, { etag: true, setHeaders: (response) => response.setHeader('Cache-Control', 'no-cache') });
  const endpoint = endpointFrom(process.env);
  if (!endpoint) return files;
  const setting = `<meta name="tabtrain-hub" content="${endpoint.replace(/[&"<]/g, (mark) => `&#${mark.charCodeAt(0)};`)}">`;
  const page = readFileSync(path.join(folder, 'index.html'), 'utf8').replace('</head>', (end) => setting + end);
  return (request, response) => {
    if (!/^\/(index\.html)?(\?|$)/.test(request.url ?? '')) return files(request, response);
    return response
      .writeHead(200, { 'Content-Type': 'text/html; charset=utf-8', 'Cache-Control': 'no-cache' })
      .end(page);
  };
}

async function listen(handler: Handler, ports: readonly number[]): Promise<LoopbackServer> {
  for (const port of ports) {
    try {
      const server = await listenOnLoopback(handler, port);
      if (port !== ports[0])
        reporter.notice(`Port ${ports[0]} is in use. Runs saved under that port do not show on ${port}.`);
      return server;
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    }
  }
  throw new TabtrainError('port-in-use', `Port ${ports[0]} is in use: choose another with --port.`);
}

export async function serve({ port, open }: { port?: number; open: boolean }): Promise<void> {
  const ports = port === undefined ? Array.from({ length: PORTS_TO_TRY }, (_, index) => USUAL_PORT + index) : [port];
  const { origin } = await listen(studioHandler(), ports);
  console.log(`The studio is at ${origin}/`);
  if (!open || !process.stdout.isTTY) return;
  const { default: openInBrowser } = await import('open');
  await openInBrowser(origin).catch(() => reporter.notice('No browser could be opened: open the address yourself.'));
}
