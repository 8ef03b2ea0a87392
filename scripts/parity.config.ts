// Checks the backbones against every file of timm's figures in the folder that TIMM_REFERENCE names.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';
import { defineConfig } from 'vitest/config';
import base, { browser } from '../vitest.config.ts';

const root = path.resolve(import.meta.dirname, '..');
const folders = process.env.TIMM_REFERENCE
  ? [path.resolve(process.env.INIT_CWD ?? '.', process.env.TIMM_REFERENCE)]
  : ['timm', 'timm-variants', 'timm-frozen'].map((name) => path.join(root, 'src/backbones/fixtures', name));
const references = folders.flatMap((folder) =>
  readdirSync(folder)
    .filter((file) => file.toLowerCase().endsWith('.json'))
    .map((file) => [`${path.basename(folder)}/${file}`, readFileSync(path.join(folder, file), 'utf8')]),
);
if (references.length === 0) throw new Error(`Expected JSON files of timm's figures in ${folders[0]}, but found none.`);

const suite = 'src/backbones/testing/parity.suite.ts';

export default defineConfig({
  root,
  cacheDir: base.cacheDir,
  optimizeDeps: { entries: [suite] },
  test: {
    include: [suite],
    provide: { references },
    reporters: ['verbose'],
    testTimeout: 3_600_000,
    hookTimeout: base.test.hookTimeout,
    browser,
  },
});
