// Locates the optional folder of public test data and serves it to browser tests.
import { createReadStream, existsSync, readdirSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import path from 'node:path';

export const testDataRoot = path.resolve(process.env.TABTRAIN_TEST_DATA ?? '../shared');

/** When the variable is set, tests run and a missing file fails them. */
export const hasTestData = process.env.TABTRAIN_TEST_DATA !== undefined || existsSync(testDataRoot);

/** A request handler for one folder. A subfolder answers with `[{ path, size }]` for every file below it. */
export function folderHandler(root) {
  return (request, response) => {
    const target = path.join(root, path.normalize(decodeURIComponent(new URL(request.url, 'http://x').pathname)));
    response.setHeader('Access-Control-Allow-Origin', '*');
    if (!existsSync(target)) return response.writeHead(404).end();
    if (statSync(target).isFile()) {
      response.setHeader('Content-Length', statSync(target).size);
      return createReadStream(target).pipe(response);
    }
    const files = readdirSync(target, { recursive: true })
      .map((file) => [file, statSync(path.join(target, file))])
      .filter(([, stats]) => stats.isFile())
      .map(([file, stats]) => ({ path: file.replaceAll(path.sep, '/'), size: stats.size }));
    return response.end(JSON.stringify(files));
  };
}

/** Serves a folder on a free loopback port, for use as a hub. */
export async function serveFolder(root) {
  const server = createServer(folderHandler(root));
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  return {
    url: `http://127.0.0.1:${server.address().port}`,
    close: () => {
      server.closeAllConnections();
      server.close();
    },
  };
}
