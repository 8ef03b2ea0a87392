/** `CHROME_PATH`, or else Chrome, Chromium or Edge on `PATH` or in its usual place. */
export function findChrome(): string | undefined;

/** What every headless browser of this project starts with. */
export const CHROME_FLAGS: readonly string[];
