import { existsSync } from 'node:fs';
import path from 'node:path';
import { TabtrainError } from '../common/errors';

/** A folder of the build. This code runs from its `cli` folder. */
export function builtFolder(name: 'studio' | 'cli/page'): string {
  const folder = path.join(import.meta.dirname, '..', name);
  if (existsSync(folder)) return folder;
  throw new TabtrainError('not-built', `${folder} is missing: run "npm run build".`);
}
