// Bundles one module of the source, and opens it in Chromium as `globalThis.tools`.
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { chromium } from 'playwright';
import { build, preview } from 'vite';
import { launchOptions } from './chromium.mjs';

/** Calls `work(open)`, where `open()` gives a fresh page. The pages share a profile, so a second is a second visit. */
export async function withModule(file, work, flags = []) {
  const root = mkdtempSync(path.join(tmpdir(), 'tabtrain-gpu-'));
  try {
    const source = `import * as tools from ${JSON.stringify(file)}; globalThis.tools = tools;`;
    writeFileSync(path.join(root, 'main.js'), source);
    writeFileSync(path.join(root, 'index.html'), '<script type="module" src="./main.js"></script>');
    const settings = { root, configFile: false, logLevel: 'error' };
    await build({ ...settings, worker: { format: 'es' }, build: { minify: false, reportCompressedSize: false } });
    const server = await preview({ ...settings, preview: { host: '127.0.0.1', port: 0 } });
    let profile;
    try {
      const args = [...launchOptions.args, '--disable-gpu-watchdog', ...flags];
      profile = await chromium.launchPersistentContext(path.join(root, 'profile'), { ...launchOptions, args });
      return await work(async () => {
        const page = await profile.newPage();
        await page.goto(server.resolvedUrls.local[0], { timeout: 0 });
        await page.waitForFunction(() => globalThis.tools, undefined, { timeout: 0 });
        return page;
      });
    } finally {
      await profile?.close();
      await server.close();
    }
  } finally {
    rmSync(root, { recursive: true });
  }
}
