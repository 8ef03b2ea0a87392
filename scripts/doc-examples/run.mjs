// Type-checks the manual's examples and runs them in Chromium, on small generated datasets.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { chromium } from 'playwright-core';
import { build, preview } from 'vite';
import { launchOptions } from '../chromium.mjs';

const PAGES = ['migrating', 'schedulers', 'command-line'];
const GIVEN = `type Source = import('tabtrain').DataSource;
declare const files: Source, cocoFiles: Source, picture: Blob, weightsFile: File, configFile: File;`;

const root = path.resolve('test-results/doc-examples');
const library = path.resolve('src/index.ts');
const write = (name, text) => writeFileSync(path.join(root, name), text);

const examples = PAGES.flatMap((page) =>
  [...readFileSync(`docs/${page}.md`, 'utf8').matchAll(/^```(ts|yaml)\n(.*?)^```$/gms)].map(
    ([, language, code], index) => ({
      name: `${page}-${index + 1}`,
      language,
      code,
    }),
  ),
);

rmSync(root, { recursive: true, force: true });
mkdirSync(root, { recursive: true });
for (const { name, language, code } of examples) write(`${name}.${language}`, code);
write('given.d.ts', GIVEN);
write(
  'tsconfig.json',
  JSON.stringify({
    extends: '../../tsconfig.json',
    compilerOptions: { paths: { tabtrain: [library] } },
    include: ['.', '../../src/**/*.d.ts'],
  }),
);
execFileSync('npx', ['tsc', '-p', root], { stdio: 'inherit' });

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
