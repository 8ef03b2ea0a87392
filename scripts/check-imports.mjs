// Fails when a folder of src/ imports from one below it, or a front reaches past the public API.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

const LAYERS = [
  ['common'],
  ['gpu'],
  ['ops'],
  ['nn'],
  ['weights'],
  ['backbones'],
  ['data'],
  ['metrics'],
  ['tasks'],
  ['training'],
  ['export', 'explain'],
  ['workflows'],
  ['api'],
  ['index'],
  ['studio', 'cli'],
];
const FRONTS = LAYERS.at(-1);
const IMPORT = /(?:from|import)\s*\(?\s*['"]([^'"]+)['"]/g;
const BACKEND_INTERNALS = /tfjs-backend-webgpu|tfjs-core\/dist/;

const folderOf = (file) => file.split('/')[0].replace(/\.ts$/, '');
const rankOf = (folder) => LAYERS.findIndex((layer) => layer.includes(folder));

function violation(file, specifier) {
  const from = folderOf(file);
  if (!specifier.startsWith('.')) {
    return BACKEND_INTERNALS.test(specifier) && from !== 'gpu' ? 'only gpu/ may touch backend internals' : undefined;
  }
  const target = path.posix.join(path.posix.dirname(file), specifier);
  if (/(^|\/)testing(\/|$)/.test(target)) return 'test helpers stay out of the product';
  const to = folderOf(target);
  if (to === from || to === '..') return undefined;
  if (FRONTS.includes(from)) return ['index', 'common'].includes(to) ? undefined : 'fronts use the public API only';
  return rankOf(to) >= 0 && rankOf(to) < rankOf(from) ? undefined : `${from}/ may not import ${to}/`;
}

const sources = readdirSync('src', { recursive: true })
  .map((file) => file.replaceAll(path.sep, '/'))
  .filter((file) => /\.tsx?$/.test(file) && !/\.test\.|\.d\.ts$|(^|\/)(testing|fixtures)\//.test(file));

for (const file of sources) {
  for (const [, specifier] of readFileSync(path.join('src', file), 'utf8').matchAll(IMPORT)) {
    const problem = violation(file, specifier);
    if (!problem) continue;
    console.error(`src/${file} imports ${specifier}: ${problem}`);
    process.exitCode = 1;
  }
}
