/** Keeps the screen on until the returned function is called. Workers and some browsers cannot; there it does nothing. */
export function holdWakeLock(): () => void {
  if (typeof document === 'undefined' || !('wakeLock' in navigator)) return () => {};
  let held: Promise<WakeLockSentinel | undefined> | undefined;
  const release = (): void => void held?.then((lock) => lock?.release());
  // The browser drops the lock whenever the page is hidden, and refuses it on a low battery.
  const request = (): void => {
    if (document.visibilityState !== 'visible') return;
    release();
    held = navigator.wakeLock.request('screen').catch(() => undefined);
  };
  request();
  document.addEventListener('visibilitychange', request);
  return () => {
    document.removeEventListener('visibilitychange', request);
    release();
  };
}
