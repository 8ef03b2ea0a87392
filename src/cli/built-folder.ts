import { existsSync } from 'node:fs';
import path from 'node:path';
import { TabtrainError } from '../common/errors';

/** The folder that holds a file of the build. This code runs from the build's `cli` folder. */
export function builtFolder(name: 'studio/index.html' | 'lib/cli-page.js'): string {
  const file = path.join(import.meta.dirname, '..', name);
  if (existsSync(file)) return path.dirname(file);
  throw new TabtrainError('not-built', `${file} is missing: run "npm run build".`);
}
