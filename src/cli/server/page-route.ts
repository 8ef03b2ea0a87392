import sirv from 'sirv';
import { builtFolder } from '../built-folder';
import type { Handler } from './loopback';

const PAGE = `<!doctype html>
<meta charset="utf-8">
<title>Tabtrain command line</title>
<link rel="icon" href="data:,">
<script type="module" src="./cli-page.js"></script>`;

/** Serves the page that the command's jobs run in, and the library's browser build beside it. */
export function pageRoute(): Handler {
  const files = sirv(builtFolder('lib/cli-page.js'));
  return (request, response) =>
    request.url === '/' ? response.writeHead(200, { 'Content-Type': 'text/html' }).end(PAGE) : files(request, response);
}
