// Installs the package outside the checkout, from `npm pack`'s tarball and from a git URL, and uses it as a user would.
// Name `tarball` or `git` to try only one. The git URL gives the last commit, without uncommitted changes.
// `--only size,cli,script,vite,next` picks among the checks.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { parseArgs, stripVTControlCharacters } from 'node:util';
import { chromium } from 'playwright-core';
import sirv from 'sirv';
import { transformWithOxc } from 'vite';
import { launchOptions } from '../chromium.mjs';
import { installedSize } from './size.mjs';

const CONFIG = `
model: { backbone: test_resnet, pretrained: false, lr: 5e-3 }
data: { data_dir: greys, image_size: 32, batch_size: 8 }
trainer: { max_epochs: 1 }
`;
const TYPE_CHECK = '--noEmit --strict --skipLibCheck --target esnext --module nodenext main.ts'.split(' ');
const SIZE_LIMIT_MB = 70;
const NEXT = 'next@16.5.2';

process.env.NEXT_TELEMETRY_DISABLED = '1';
const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const scratch = mkdtempSync(path.join(tmpdir(), 'tabtrain-install-'));

function run(cwd, command, ...args) {
  return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
}

const npx = (cwd, ...args) => execFileSync('npx', ['--no', '--', ...args], { cwd, stdio: 'inherit' });
const install = (cwd, ...names) => run(cwd, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...names);
const asWeHave = (...names) => names.map((name) => `${name}@${devDependencies[name]}`);

async function visit(url, use) {
  const browser = await chromium.launch(launchOptions);
  try {
    const page = await browser.newPage();
    page.setDefaultTimeout(600_000);
    const failure = new Promise((_, reject) => page.on('pageerror', reject));
    await Promise.race([failure, page.goto(url).then(() => use(page))]);
  } finally {
    await browser.close();
  }
}

/** Starts a server with npx, and lends a page that shows the first address it prints. */
async function withPage(cwd, args, use) {
  const server = spawn('npx', ['--no', '--', ...args], { cwd, detached: true, stdio: ['ignore', 'pipe', 'inherit'] });
  try {
    const url = await new Promise((resolve, reject) => {
      server.on('exit', () => reject(new Error(`${args.join(' ')} ended early.`)));
      server.stdout.on('data', (text) => {
        const address = /http:\/\/127\S+/.exec(stripVTControlCharacters(String(text)));
        if (address) resolve(address[0]);
      });
    });
    await visit(url, use);
  } finally {
    if (server.exitCode === null) process.kill(-server.pid);
  }
}

/** Lends the address of a static server, which lets other origins load its files as a CDN does. */
async function withFolder(folder, work) {
  const setHeaders = (response) => response.setHeader('Access-Control-Allow-Origin', '*');
  const server = createServer(sirv(folder, { dev: true, setHeaders })).listen(0, '127.0.0.1');
  await once(server, 'listening');
  await work(`http://127.0.0.1:${server.address().port}`).finally(() => server.close());
}

async function expectTraining(page) {
  const { losses, exportPassed } = JSON.parse(await page.locator('output:not(:empty)').textContent());
  assert(losses.at(-1) < losses[0], `The loss did not fall: ${losses}`);
  assert(exportPassed, 'The ONNX export disagrees with the model.');
  // The library ends a worker that does not answer, so one that is still there has started.
  assert(page.workers().length > 0, 'No decoding worker is running.');
}

/** app/train.ts for the apps that have no TypeScript. */
async function writeTrainScript(folder) {
  const source = path.join(import.meta.dirname, 'app/train.ts');
  mkdirSync(folder, { recursive: true });
  writeFileSync(path.join(folder, 'train.js'), (await transformWithOxc(readFileSync(source, 'utf8'), source)).code);
}

/** Two classes of flat grey images, as 1 x 1 BMP files. */
function writeDataset(folder) {
  const header = Buffer.from('424d3a000000000000003600000028000000010000000100000001001800'.padEnd(108, '0'), 'hex');
  for (const [name, level] of Object.entries({ dark: 20, light: 200 })) {
    mkdirSync(path.join(folder, name), { recursive: true });
    for (let index = 0; index < 10; index++) {
      writeFileSync(path.join(folder, name, `${index}.bmp`), Buffer.concat([header, Buffer.alloc(4, level + index)]));
    }
  }
}

/** In the order that they run. Each gets a folder in which the package is installed. */
const CHECKS = {
  size(app) {
    assert(!existsSync(path.join(app, 'node_modules/react')), 'The library brought React with it.');
    const { files, disk } = installedSize(app);
    console.log(`  ${files.toFixed(1)} MB of files outside @tensorflow; ${disk.toFixed(1)} MB of disk beyond TF.js`);
    assert(Math.max(files, disk) < SIZE_LIMIT_MB, `The install is larger than ${SIZE_LIMIT_MB} MB.`);
  },

  async cli(app) {
    await withPage(app, ['tabtrain'], (page) => page.getByRole('navigation', { name: 'Steps' }).waitFor());
    writeDataset(path.join(app, 'greys'));
    writeFileSync(path.join(app, 'run.yaml'), CONFIG);
    npx(app, 'tabtrain', 'fit', '--config', 'run.yaml', '--out', 'run');
    assert(JSON.parse(readFileSync(path.join(app, 'run/summary.json'), 'utf8')).best['val/loss'] > 0);
  },

  /** The library comes from another origin, which is the harder case for its workers. */
  async script(app) {
    const site = path.join(app, 'site');
    await writeTrainScript(site);
    await withFolder(path.join(app, 'node_modules/tabtrain/dist/lib'), (cdn) => {
      const script = `import * as tabtrain from '${cdn}/browser.js'; import { train } from './train.js'; await train(tabtrain);`;
      writeFileSync(path.join(site, 'index.html'), `<output></output><script type="module">${script}</script>`);
      return withFolder(site, (url) => visit(url, expectTraining));
    });
  },

  async vite(app) {
    cpSync(path.join(import.meta.dirname, 'app'), app, { recursive: true });
    install(app, ...asWeHave('vite', 'typescript'));
    npx(app, 'tsc', ...TYPE_CHECK);
    npx(app, 'vite', 'build', '--logLevel', 'error');
    await withPage(app, ['vite', 'preview', '--host', '127.0.0.1'], expectTraining);
    await withPage(app, ['vite', '--host', '127.0.0.1'], expectTraining);
  },

  async next(app) {
    const site = path.join(app, 'next');
    cpSync(path.join(import.meta.dirname, 'next'), site, { recursive: true });
    await writeTrainScript(site);
    install(app, NEXT, ...asWeHave('react', 'react-dom'));
    npx(app, 'next', 'build', 'next', '--turbopack');
    await withPage(app, ['next', 'start', 'next', '--hostname', '127.0.0.1', '--port', '0'], expectTraining);
  },
};

async function tryInstall(name, specifier, checks) {
  const app = path.join(scratch, name);
  mkdirSync(app);
  writeFileSync(path.join(app, 'package.json'), JSON.stringify({ private: true, type: 'module' }));
  install(app, specifier);
  for (const check of checks) {
    console.log(`${name}: ${check}`);
    await CHECKS[check](app);
  }
}

const SPECIFIERS = {
  tarball: () =>
    path.join(scratch, run('.', 'npm', 'pack', '--silent', '--pack-destination', scratch).trim().split('\n').at(-1)),
  git: () => `git+${pathToFileURL(path.resolve('.'))}`,
};

const { values, positionals } = parseArgs({ allowPositionals: true, options: { only: { type: 'string' } } });

try {
  for (const name of positionals.length > 0 ? positionals : Object.keys(SPECIFIERS)) {
    await tryInstall(name, SPECIFIERS[name](), values.only?.split(',') ?? Object.keys(CHECKS));
  }
  console.log('Every install works.');
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
