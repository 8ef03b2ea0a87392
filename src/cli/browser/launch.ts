import { existsSync, readdirSync } from 'node:fs';
import { chromium, type BrowserContext } from 'playwright-core';
import { messageOf, TabtrainError } from '../../common/errors';
import { CHROME_FLAGS, findChrome } from './find-chrome.mjs';

// Headless Chrome renders in software unless asked otherwise, and on Linux WebGPU needs Vulkan turned on.
const GPU_FLAGS = ['--enable-gpu', '--ignore-gpu-blocklist', '--force-high-performance-gpu'];
const VULKAN_FLAGS = ['--enable-features=Vulkan', '--use-angle=vulkan', '--disable-vulkan-surface'];
// The watchdog would take a long software step for a hang.
const SOFTWARE_FLAGS = ['--use-webgpu-adapter=swiftshader', '--disable-gpu-watchdog'];

/** False only where there is surely none: on Linux, without a GPU's device file. */
export function mayHaveGpu(): boolean {
  if (process.platform !== 'linux') return true;
  const renderers = existsSync('/dev/dri') ? readdirSync('/dev/dri') : [];
  return renderers.some((name) => name.startsWith('renderD')) || ['/dev/nvidiactl', '/dev/dxg'].some(existsSync);
}

function locateChrome(): string {
  const found = findChrome() ?? chromium.executablePath();
  if (existsSync(found)) return found;
  throw new TabtrainError(
    'no-browser',
    process.env.CHROME_PATH
      ? `CHROME_PATH names ${found}, which does not exist.`
      : 'Chrome was not found on PATH: install Chrome or Chromium, or set CHROME_PATH.',
  );
}

/** Starts a headless browser with a throwaway profile on disk. A private one would hold every blob in memory. */
export async function launchChrome({ gpu }: { gpu: boolean }): Promise<BrowserContext> {
  const executablePath = locateChrome();
  const gpuFlags = process.platform === 'linux' ? [...GPU_FLAGS, ...VULKAN_FLAGS] : GPU_FLAGS;
  const launch = (chromiumSandbox: boolean): Promise<BrowserContext> =>
    chromium.launchPersistentContext('', {
      executablePath,
      chromiumSandbox,
      args: [...CHROME_FLAGS, ...(gpu ? gpuFlags : SOFTWARE_FLAGS)],
      // The browser must outlive a signal, to save the run.
      handleSIGINT: false,
      handleSIGTERM: false,
      handleSIGHUP: false,
    });
  // Most containers, and root, cannot have Chrome's sandbox.
  const launched = process.getuid?.() === 0 ? launch(false) : launch(true).catch(() => launch(false));
  return launched.catch((cause) => {
    const [reason] = messageOf(cause).replace('browserType.launch: ', '').split('\n');
    throw new TabtrainError('no-browser', `${executablePath} did not start as a browser (${reason}).`, { cause });
  });
}
