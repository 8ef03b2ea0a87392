import { homedir } from 'node:os';
import path from 'node:path';

/** Where commands keep what they can fetch or work out again. */
export function cacheFolder(env: NodeJS.ProcessEnv): string {
  return env.TABTRAIN_CACHE || path.join(env.XDG_CACHE_HOME || path.join(homedir(), '.cache'), 'tabtrain');
}
