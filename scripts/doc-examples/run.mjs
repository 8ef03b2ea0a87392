// Type-checks the manual's examples and, unless given `--no-run`, runs them in Chromium on small generated datasets.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { build, preview } from 'vite';
import { launchOptions } from '../chromium.mjs';

/** Pages whose examples are whole programs or configs. */
const PAGES = ['migrating', 'schedulers', 'command-line', 'tasks'];
/** Pages whose examples take their imports and some variables for granted. These are only compiled. */
const FRAGMENT_PAGES = ['api', 'training'];
const GIVEN = `type Source = import('tabtrain').DataSource;
declare const files: Source, cocoFiles: Source, droppedFiles: Source, sameFiles: Source;
declare const image: Blob, weightsFile: File, configFile: File, signal: AbortSignal;`;

const root = path.resolve('test-results/doc-examples');
const library = path.resolve('src/index.ts');
const write = (name, text) => writeFileSync(path.join(root, name), text);

const examplesOf = (page) =>
  [...readFileSync(`docs/${page}.md`, 'utf8').matchAll(/^```(ts|yaml)\n(.*?)^```$/gms)].map(
    ([, language, code], index) => ({
      name: `${page}-${index + 1}`,
      language,
      code,
    }),
  );

function withImports(code) {
  if (code.startsWith('import')) return code;
  const exported = new Set(
    readdirSync('src/api')
      .filter((file) => /^[a-z-]+\.ts$/.test(file))
      .map((file) => readFileSync(`src/api/${file}`, 'utf8').replace(/\/\/.*|\bas\b|^import .*/gm, ''))
      .join('')
      .replace(/from '.*'|\bexport\b|\btype\b/g, '')
      .match(/\w+/g),
  );
  const used = new Set(code.match(/\w+/g).filter((word) => exported.has(word)));
  return `import * as tf from '@tensorflow/tfjs';\nimport { ${[...used]} } from 'tabtrain';\n${code}`;
}

const examples = PAGES.flatMap(examplesOf);

rmSync(root, { recursive: true, force: true });
mkdirSync(path.join(root, 'fragments'), { recursive: true });
for (const { name, language, code } of examples) write(`${name}.${language}`, code);
for (const { name, code } of FRAGMENT_PAGES.flatMap(examplesOf)) write(`fragments/${name}.ts`, withImports(code));
write('given.d.ts', GIVEN);
write(
  'tsconfig.json',
  JSON.stringify({
    extends: '../../tsconfig.json',
    compilerOptions: { paths: { tabtrain: [library] }, noUnusedLocals: false },
    include: ['.', '../../src/**/*.d.ts'],
  }),
);
execFileSync('npx', ['tsc', '-p', root], { stdio: 'inherit' });
if (process.argv.includes('--no-run')) process.exit();

copyFileSync(path.join(import.meta.dirname, 'setting.js'), path.join(root, 'setting.js'));
write('index.html', `<script type="module">globalThis.setting = import('./setting.js');</script>`);
const settings = { root, configFile: false, logLevel: 'error' };
await build({
  ...settings,
  resolve: { alias: { tabtrain: library } },
  worker: { format: 'es' },
  build: { minify: false },
});

const server = await preview({ ...settings, preview: { host: '127.0.0.1' } });
const browser = await chromium.launch(launchOptions);
try {
  // One page for all, so that each kernel compiles once.
  const page = await browser.newPage();
  page.on('console', (message) => message.type() === 'log' && console.log(`  ${message.text().slice(0, 200)}`));
  await page.goto(server.resolvedUrls.local[0]);
  for (const example of examples) {
    console.log(example.name);
    await page.evaluate(async (given) => (await globalThis.setting).runExample(given), example);
  }
  console.log(`All ${examples.length} examples ran.`);
} finally {
  await browser.close();
  await server.close();
}
