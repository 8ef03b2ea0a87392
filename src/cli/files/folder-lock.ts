import { mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import path from 'node:path';
import { TabtrainError } from '../../common/errors';

function isRunning(pid: number): boolean {
  try {
    // In a restarted container, the dead owner's id may be ours.
    return pid > 0 && pid !== process.pid && process.kill(pid, 0);
  } catch (error) {
    return (error as NodeJS.ErrnoException).code === 'EPERM';
  }
}

/** Takes a lock file until the process ends. The lock of a process that was killed is taken over. */
export function holdLock(file: string, folder: string): void {
  mkdirSync(path.dirname(file), { recursive: true });
  try {
    writeFileSync(file, String(process.pid), { flag: 'wx' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    const owner = Number(readFileSync(file, 'utf8'));
    if (isRunning(owner)) {
      throw new TabtrainError('run-locked', `Process ${owner} is already training in ${folder} (it holds ${file}).`);
    }
    rmSync(file, { force: true });
    return holdLock(file, folder);
  }
  process.on('exit', () => rmSync(file, { force: true }));
}
