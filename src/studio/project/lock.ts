import { TabtrainError } from '../../common/errors';

/** A tab that has just closed or reloaded may hold its lock a moment longer. */
const PATIENCE_MS = 1500;
const held = new Map<string, Promise<() => void>>();

function acquire(id: string, name: string): Promise<() => void> {
  return new Promise((resolve, reject) => {
    // Pages served over plain HTTP have no locks.
    if (!navigator.locks) return resolve(() => undefined);
    navigator.locks
      .request(
        `tabtrain-project/${id}`,
        { signal: AbortSignal.timeout(PATIENCE_MS) },
        () => new Promise<void>((release) => resolve(release)),
      )
      .catch((error: Error) => {
        // A browser that refuses locks refuses storage too, so there is nothing to guard.
        if (error.name === 'SecurityError') return resolve(() => undefined);
        reject(new TabtrainError('project-locked', `${name} is open in another tab. Close it there first.`));
      });
  });
}

/** Only one tab at a time may change a project. */
export async function lockProject(id: string, name: string): Promise<void> {
  if (!held.has(id)) held.set(id, acquire(id, name));
  await held.get(id)!.catch((error: unknown) => {
    held.delete(id);
    throw error;
  });
}

export function unlockProject(id: string): void {
  held.get(id)?.then(
    (release) => release(),
    () => undefined,
  );
  held.delete(id);
}
