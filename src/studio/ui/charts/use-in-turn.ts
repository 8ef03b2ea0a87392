import { startTransition, useEffect, useState } from 'react';

/** Long enough for one turn's rendering to end before the next begins. */
const TURN_MS = 40;
const waiting = new Set<() => void>();
let timer: ReturnType<typeof setTimeout> | undefined;

function nextTurn(): void {
  timer = undefined;
  if (waiting.size === 0) return;
  const [show] = waiting;
  waiting.delete(show);
  startTransition(show);
  timer = setTimeout(nextTurn, TURN_MS);
}

/**
 * `value`, a moment late, and undefined at first. Callers get their new values one after another, so components that
 * are dear to commit never do so in the same task.
 */
export function useInTurn<Value extends object>(value: Value): Value | undefined {
  const [shown, setShown] = useState<Value>();
  useEffect(() => {
    const show = (): void => setShown(value);
    waiting.add(show);
    timer ??= setTimeout(nextTurn);
    return () => void waiting.delete(show);
  }, [value]);
  return shown;
}
