// Runs the kernel tests and short training runs in the system's Firefox, whose WGSL compiler is another than Chromium's.
// Playwright drives only its own build of Firefox, so this starts the browser on the test page by itself.
import { spawn } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { defineBrowserProvider } from '@vitest/browser';
import { defineConfig } from 'vitest/config';
import base, { browser } from '../vitest.config.ts';

const PREFERENCES = {
  'dom.webgpu.enabled': true,
  'gfx.webgpu.ignore-blocklist': true,
  'dom.max_script_run_time': 0,
  // Every name resolves to this machine, so Firefox's own services are never contacted.
  'network.dns.forceResolve': '127.0.0.1',
  'network.trr.mode': 5,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'browser.aboutwelcome.enabled': false,
};
const VULKAN_DRIVERS = '/usr/share/vulkan/icd.d';

function findFirefox(): string {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  const candidates = ['firefox', 'firefox-esr'].flatMap((name) => folders.map((folder) => path.join(folder, name)));
  const found = process.env.FIREFOX_PATH ?? candidates.find((file) => existsSync(file));
  if (!found)
    throw new Error('Found no Firefox. Install it (on Debian: firefox-esr mesa-vulkan-drivers) or set FIREFOX_PATH.');
  return found;
}

/** Mesa's software driver, for a machine without a GPU. */
function softwareDriver(): Record<string, string> {
  if (existsSync('/dev/dri') || !existsSync(VULKAN_DRIVERS)) return {};
  const file = readdirSync(VULKAN_DRIVERS).find((name) => name.startsWith('lvp_icd'));
  return file ? { VK_ICD_FILENAMES: path.join(VULKAN_DRIVERS, file) } : {};
}

const provider = defineBrowserProvider({
  name: 'system-firefox',
  providerFactory() {
    let close = async (): Promise<void> => undefined;
    return {
      name: 'system-firefox',
      supportsParallelism: false,
      getCommandsContext: () => ({}),
      async openPage(_session: string, url: string) {
        const profile = mkdtempSync(path.join(tmpdir(), 'tabtrain-firefox-'));
        const lines = Object.entries(PREFERENCES).map(
          ([name, value]) => `user_pref("${name}", ${JSON.stringify(value)});`,
        );
        writeFileSync(path.join(profile, 'user.js'), lines.join('\n'));
        const env = { ...softwareDriver(), ...process.env };
        const firefox = spawn(findFirefox(), ['--headless', '--no-remote', '--profile', profile, url], {
          env,
          stdio: 'ignore',
        });
        const exited = new Promise((resolve) => firefox.on('exit', resolve));
        close = async () => {
          firefox.kill();
          await exited;
          rmSync(profile, { recursive: true, maxRetries: 5 });
        };
      },
      close: () => close(),
    };
  },
});

export default defineConfig({
  ...base,
  root: path.resolve(import.meta.dirname, '..'),
  test: {
    ...base.test,
    projects: undefined,
    include: process.env.TIMED
      ? ['scripts/gpu-waits.suite.ts']
      : ['src/{gpu,ops,training/optimizers}/**/*.browser.test.ts'],
    setupFiles: ['src/testing/setup.ts'],
    fileParallelism: false,
    browser: { ...browser, provider, instances: [{ browser: 'firefox' }] },
  },
});
