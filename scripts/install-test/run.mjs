// Installs the package outside the checkout, from `npm pack`'s tarball and from a git URL, and uses it as a user would.
// Name `tarball` or `git` to try only one. The git URL gives the last commit, without uncommitted changes.
import assert from 'node:assert/strict';
import { execFileSync, spawn } from 'node:child_process';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { pathToFileURL } from 'node:url';
import { stripVTControlCharacters } from 'node:util';
import { chromium } from 'playwright-core';
import { launchOptions } from '../chromium.mjs';

const CONFIG = `
model: { backbone: test_resnet, pretrained: false, lr: 5e-3 }
data: { data_dir: greys, image_size: 32, batch_size: 8 }
trainer: { max_epochs: 1 }
`;
const TYPE_CHECK = '--noEmit --strict --skipLibCheck --target esnext --module nodenext main.ts'.split(' ');

const { devDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const scratch = mkdtempSync(path.join(tmpdir(), 'tabtrain-install-'));

function run(cwd, command, ...args) {
  return execFileSync(command, args, { cwd, encoding: 'utf8', stdio: ['ignore', 'pipe', 'inherit'] });
}

/** Starts a server with npx, and lends a page that shows the first address it prints. */
async function withPage(cwd, args, use) {
  const server = spawn('npx', ['--no', '--', ...args], { cwd, detached: true, stdio: ['ignore', 'pipe', 'inherit'] });
  const browser = await chromium.launch(launchOptions);
  try {
    const url = await new Promise((resolve, reject) => {
      server.on('exit', () => reject(new Error(`${args.join(' ')} ended early.`)));
      server.stdout.on('data', (text) => {
        const address = /http:\/\/127\S+/.exec(stripVTControlCharacters(String(text)));
        if (address) resolve(address[0]);
      });
    });
    const page = await browser.newPage();
    page.setDefaultTimeout(600_000);
    const failure = new Promise((_, reject) => page.on('pageerror', reject));
    await Promise.race([failure, page.goto(url).then(() => use(page))]);
  } finally {
    await browser.close();
    if (server.exitCode === null) process.kill(-server.pid);
  }
}

async function expectTraining(page) {
  const { losses, exportPassed } = JSON.parse(await page.locator('output:not(:empty)').textContent());
  assert(losses.at(-1) < losses[0], `The loss did not fall: ${losses}`);
  assert(exportPassed, 'The ONNX export disagrees with the model.');
  assert(page.workers().length > 0, 'No decoding worker is running.');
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

async function tryInstall(name, specifier) {
  const app = path.join(scratch, name);
  const step = (text) => console.log(`${name}: ${text}`);
  cpSync(path.join(import.meta.dirname, 'app'), app, { recursive: true });
  writeFileSync(path.join(app, 'package.json'), JSON.stringify({ private: true, type: 'module' }));

  step('install');
  const tools = ['vite', 'typescript'].map((tool) => `${tool}@${devDependencies[tool]}`);
  run(app, 'npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', specifier, ...tools);
  assert(!existsSync(path.join(app, 'node_modules/react')), 'The library brought React with it.');

  step('npx tabtrain serves the studio');
  await withPage(app, ['tabtrain'], (page) => page.getByRole('navigation', { name: 'Steps' }).waitFor());

  step('npx tabtrain fit trains');
  writeDataset(path.join(app, 'greys'));
  writeFileSync(path.join(app, 'run.yaml'), CONFIG);
  run(app, 'npx', '--no', '--', 'tabtrain', 'fit', '--config', 'run.yaml', '--out', 'run');
  assert(JSON.parse(readFileSync(path.join(app, 'run/summary.json'), 'utf8')).best['val/loss'] > 0);

  step('a Vite app type-checks, and trains both built and in development');
  execFileSync('npx', ['--no', '--', 'tsc', ...TYPE_CHECK], { cwd: app, stdio: 'inherit' });
  run(app, 'npx', '--no', '--', 'vite', 'build', '--logLevel', 'error');
  await withPage(app, ['vite', 'preview', '--host', '127.0.0.1'], expectTraining);
  await withPage(app, ['vite', '--host', '127.0.0.1'], expectTraining);
}

const SPECIFIERS = {
  tarball: () =>
    path.join(scratch, run('.', 'npm', 'pack', '--silent', '--pack-destination', scratch).trim().split('\n').at(-1)),
  git: () => `git+${pathToFileURL(path.resolve('.'))}`,
};

try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SPECIFIERS)) {
    await tryInstall(name, SPECIFIERS[name]());
  }
  console.log('Every install works.');
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
