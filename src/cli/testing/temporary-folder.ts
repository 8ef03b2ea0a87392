import { mkdirSync, mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { onTestFinished } from 'vitest';

/** A folder with these files that lasts for one test. Returns a function from a name in it to its path. */
export function temporaryFolder(files: Record<string, string> = {}): (name?: string) => string {
  const root = realpathSync(mkdtempSync(path.join(tmpdir(), 'tabtrain-')));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(path.dirname(path.join(root, name)), { recursive: true });
    writeFileSync(path.join(root, name), content);
  }
  return (name = '') => path.join(root, name);
}
