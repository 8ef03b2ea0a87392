import { readdirSync, realpathSync, statSync, type Stats } from 'node:fs';
import path from 'node:path';
import { TabtrainError } from '../../common/errors';

export interface DiskFile {
  /** What the library calls it, with forward slashes. */
  path: string;
  /** Where it is. */
  location: string;
  size: number;
}

/** The facts about a path that the user gave as `what`. */
export function statGiven(location: string, what: string): Stats {
  const stats = statSync(location, { throwIfNoEntry: false });
  if (!stats) throw new TabtrainError('not-found', `${what} ${location} does not exist.`);
  return stats;
}

/** One file that the user gave as `what`, under its own name. */
export function givenFile(location: string, what: string): DiskFile {
  const stats = statGiven(location, what);
  if (!stats.isFile()) throw new TabtrainError('not-a-file', `${what} ${location} is not a file.`);
  return { path: path.basename(location), location, size: stats.size };
}

/** `location` as seen from `base`, with forward slashes. */
export function pathFrom(base: string, location: string): string {
  return path.relative(base, location).replaceAll(path.sep, '/');
}

/** The files at or below `roots`, named from `base`. Links are followed; hidden entries and `skip` are left out. */
export function listDiskFiles(roots: readonly string[], base: string, skip?: string): DiskFile[] {
  const files = new Map<string, DiskFile>();

  function visit(location: string, ancestors: readonly string[]): void {
    const stats = statSync(location, { throwIfNoEntry: false });
    if (stats?.isFile()) files.set(location, { path: pathFrom(base, location), location, size: stats.size });
    if (!stats?.isDirectory()) return;
    const real = realpathSync(location);
    // A link back to an enclosing folder would never end.
    if (ancestors.includes(real)) return;
    for (const name of readdirSync(location).toSorted()) {
      const entry = path.join(location, name);
      if (!name.startsWith('.') && name !== 'lost+found' && entry !== skip) visit(entry, [...ancestors, real]);
    }
  }

  for (const root of roots) visit(path.resolve(root), []);
  return [...files.values()];
}
