// Builds the package: `node scripts/build.mjs [studio] [lib] [types] [cli] [--out DIR]`. With no part named, all.
import { execFileSync } from 'node:child_process';
import { chmodSync, existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { createRequire, isBuiltin } from 'node:module';
import path from 'node:path';
import { parseArgs } from 'node:util';
import { build } from 'vite';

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

function lib() {
  return bundle('lib', {
    // An app's bundler copies a worker as one file, and would leave its chunks behind.
    worker: { format: 'es', rolldownOptions: { output: { codeSplitting: false, minify: true } } },
    build: {
      lib: { entry: 'src/index.ts', formats: ['es'], fileName: 'index' },
      minify: false,
      rolldownOptions: { external: isDependency },
    },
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
  await bundle('cli/page', { root: 'src/cli/page' });
}

const parts = { studio, lib, types, cli };
const wanted = positionals.length > 0 ? positionals : Object.keys(parts);
// npx runs `prepare` the first time it is used in a checkout, which needs no second build.
const isNpx = process.env.npm_lifecycle_event === 'prepare' && process.env.npm_command === 'exec';
if (!isNpx || !existsSync(out('cli/page'))) for (const name of wanted) await parts[name]();
