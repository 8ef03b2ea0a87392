// Builds the package: `node scripts/build.mjs [studio] [lib] [browser] [types] [cli] [--out DIR]`. With no part named, all.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { build } from 'vite';
import { gzippedOnnxRuntime } from './build/onnx-runtime.mjs';
import { crossOriginWorkers, plainWorkerUrls } from './build/workers.mjs';

const { values, positionals } = parseArgs({ allowPositionals: true, options: { out: { type: 'string' } } });
const out = (folder) => path.resolve(values.out ?? 'dist', folder);

const { dependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
const isDependency = (id) => Object.keys(dependencies).some((name) => id === name || id.startsWith(`${name}/`));

function bundle(folder, { build: options, ...config }) {
  const common = { outDir: out(folder), emptyOutDir: true, target: 'es2023', reportCompressedSize: false };
  return build({
    configFile: false,
    logLevel: 'warn',
    publicDir: false,
    base: './',
    worker: { format: 'es' },
    ...config,
    build: { ...common, chunkSizeWarningLimit: Infinity, ...options },
  });
}

function studio() {
  return build({ logLevel: 'warn', build: { outDir: out('studio') } });
}

/** The two builds of the library lie in one folder, to share its large assets. */
function library({ plugins = [], external, ...options }) {
  return bundle('lib', {
    plugins: [gzippedOnnxRuntime(), ...plugins],
    // An app's bundler copies a worker as one file, and would leave its chunks behind.
    worker: { format: 'es', rolldownOptions: { output: { codeSplitting: false, minify: true } } },
    build: {
      ...options,
      rolldownOptions: {
        external,
        checks: { bundlerTimings: false },
        output: { assetFileNames: 'assets/[name]-[hash][extname]', minify: options.minify },
      },
    },
  });
}

/** For bundlers and Node. It holds every package but those in `dependencies`. */
function lib() {
  const entry = { index: 'src/index.ts' };
  return library({
    plugins: [plainWorkerUrls],
    external: isDependency,
    lib: { entry, formats: ['es'] },
    minify: false,
  });
}

/** For a script tag, with TF.js inside. The command line's page runs on it too. */
function browser() {
  const entry = { browser: 'scripts/build/browser-entry.js', 'cli-page': 'src/cli/page/main.ts' };
  const license = { fileName: 'THIRD-PARTY-LICENSES.md' };
  return library({
    plugins: [crossOriginWorkers],
    lib: { entry, formats: ['es'] },
    minify: true,
    emptyOutDir: false,
    license,
  });
}

/** Node's module resolution, unlike a bundler's, needs whole file names in declarations. */
function addExtensions(file) {
  const withExtension = (_, start, target) =>
    `${start}${target}${existsSync(path.resolve(path.dirname(file), `${target}.d.ts`)) ? '' : '/index'}.js`;
  writeFileSync(file, readFileSync(file, 'utf8').replace(/((?:from |import\()['"])(\.[^'"]*)/g, withExtension));
}

function types() {
  const compiler = path.join(createRequire(import.meta.url).resolve('typescript/package.json'), '../bin/tsc');
  execFileSync(process.execPath, [compiler, '-p', 'tsconfig.types.json', '--outDir', out('types')], {
    stdio: 'inherit',
  });
  const files = readdirSync(out('types'), { recursive: true }).filter((file) => file.endsWith('.d.ts'));
  for (const file of files) addExtensions(path.join(out('types'), file));
}

/** The command line's Node side uses the built library instead of a copy. */
const builtLibrary = {
  name: 'built-library',
  enforce: 'pre',
  resolveId: (id) => (/^(\.\.\/)+index$/.test(id) ? { id: '../lib/index.js', external: true } : undefined),
};

async function cli() {
  await bundle('cli', {
    plugins: [builtLibrary],
    ssr: { noExternal: true },
    build: {
      ssr: 'src/cli/main.ts',
      rolldownOptions: {
        external: (id) => isBuiltin(id) || isDependency(id),
        makeAbsoluteExternalsRelative: false,
        output: { chunkFileNames: '[name]-[hash].js' },
      },
    },
  });
  chmodSync(out('cli/main.js'), 0o755);
}

const parts = { studio, lib, browser, types, cli };
const named = positionals.includes('cli') ? [...positionals, 'lib', 'browser'] : positionals;
const unknown = named.find((name) => !(name in parts));
if (unknown) throw new Error(`Expected one of ${Object.keys(parts).join(', ')}, but received ${unknown}.`);
const wanted = Object.keys(parts).filter((name) => named.length === 0 || named.includes(name));
// npx runs `prepare` the first time it is used in a checkout, which needs no second build.
const isNpx = process.env.npm_lifecycle_event === 'prepare' && process.env.npm_command === 'exec';
if (!isNpx || !existsSync(out('cli/main.js'))) for (const name of wanted) await parts[name]();
