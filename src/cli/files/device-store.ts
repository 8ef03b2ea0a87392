import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import path from 'node:path';
import type { DeviceStore } from '../../index';
import { cacheFolder } from './cache-folder';
import { writeAtomically } from './write-atomically';

/** Keeps autotuning and self-check results between commands, whose browser profiles are thrown away. */
export function diskDeviceStore(env: NodeJS.ProcessEnv): DeviceStore {
  const fileOf = (key: string): string =>
    path.join(cacheFolder(env), 'devices-v1', createHash('sha256').update(key).digest('hex'));
  // Without the cache a command only starts more slowly.
  return {
    get: (key) => readFile(fileOf(key), 'utf8').catch(() => undefined),
    set: (key, text) => writeAtomically(fileOf(key), text).catch(() => {}),
  };
}
