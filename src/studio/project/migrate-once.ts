import { worker } from '../worker/client';

const FLAG = 'tabtrain.runs-in-projects';
let migration: Promise<void> | undefined;

async function migrate(): Promise<void> {
  if (localStorage.getItem(FLAG)) return;
  // A first visit has no runs, and so need not load the library to look.
  const hasRuns = (await indexedDB.databases()).some(({ name }) => name === 'tabtrain-runs');
  if (hasRuns) await worker.projectMigration.adoptRuns();
  localStorage.setItem(FLAG, '1');
}

/** Gives the runs that were stored before there were projects a project each. A failure is tried again next visit. */
export function migrateRunsOnce(): Promise<void> {
  return (migration ??= (navigator.locks?.request(FLAG, migrate) ?? migrate()).catch(() => undefined));
}
