// How tests and benchmarks find and start Chromium.
import { existsSync } from 'node:fs';
import path from 'node:path';

const NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable'];
const MAC_CHROME = '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome';

/** The system's Chromium, or undefined to use the one that Playwright installs. */
export function findChromium() {
  const folders = (process.env.PATH ?? '').split(path.delimiter);
  const candidates = NAMES.flatMap((name) => folders.map((folder) => path.join(folder, name)));
  return process.env.CHROME_PATH ?? [...candidates, MAC_CHROME].find((file) => existsSync(file));
}

export const launchOptions = {
  executablePath: findChromium(),
  args: [
    '--enable-unsafe-webgpu',
    '--disable-quic',
    // Nothing but loopback resolves, so a forgotten hub setting cannot reach the network.
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1',
  ],
};
