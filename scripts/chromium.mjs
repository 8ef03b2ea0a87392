// How tests and benchmarks start Chromium. Where the system has none, Playwright uses the one it installs.
import { CHROME_FLAGS, findChrome } from '../src/cli/browser/find-chrome.mjs';

export const launchOptions = { executablePath: findChrome(), args: [...CHROME_FLAGS] };
