import { create } from 'zustand';

/** `waiting` is a new version that is ready, and takes over only when the user asks or every tab has closed. */
export const useOffline = create<{ waiting?: ServiceWorker }>(() => ({}));

const BUSY_LOCK = 'tabtrain-studio-busy';

async function register(): Promise<void> {
  const registration = await navigator.serviceWorker.register('./sw.js');
  const offer = (): void =>
    useOffline.setState({ waiting: (navigator.serviceWorker.controller && registration.waiting) ?? undefined });
  const watch = (): void => registration.installing?.addEventListener('statechange', offer);
  registration.addEventListener('updatefound', watch);
  watch();
  offer();
}

/** Copies the app into the browser's cache once the first screen is up. */
export function installForOffline(): void {
  if (!import.meta.env.PROD || !('serviceWorker' in navigator)) return;
  // Where service workers are forbidden, the studio still works online.
  addEventListener('load', () => register().catch(() => undefined));
}

/** Holds back updates, from every tab, while `work` runs: a new version removes the old one's files. */
export function withoutUpdates<Result>(work: () => Promise<Result>): Promise<Result> {
  return navigator.locks ? navigator.locks.request(BUSY_LOCK, { mode: 'shared' }, work) : work();
}

/** Reloads into the waiting version, unless some tab is training. */
export async function applyUpdate(): Promise<void> {
  const { held = [] } = await navigator.locks.query();
  if (held.some(({ name }) => name === BUSY_LOCK))
    throw new Error('A run is training in another tab. Update when it has ended.');
  const { waiting } = useOffline.getState();
  if (waiting?.state !== 'installed') return location.reload();
  navigator.serviceWorker.addEventListener('controllerchange', () => location.reload());
  waiting.postMessage({ type: 'SKIP_WAITING' });
}
