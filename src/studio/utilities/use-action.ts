import { useEffect, useRef, useState } from 'react';
import type { JobOptions, Progress } from '../../common/progress';

interface ActionState<Value> {
  running: boolean;
  progress?: Progress;
  value?: Value;
  error?: unknown;
}

export interface Action<Arguments extends unknown[], Value> extends ActionState<Value> {
  run: (...input: Arguments) => void;
  cancel: () => void;
}

/** A job that the user starts. Starting it again, cancelling or leaving the screen aborts it. */
export function useAction<Arguments extends unknown[], Value>(
  perform: (job: JobOptions, ...input: Arguments) => Promise<Value>,
): Action<Arguments, Value> {
  const [state, setState] = useState<ActionState<Value>>({ running: false });
  const current = useRef<AbortController>(null);
  useEffect(() => () => current.current?.abort(), []);

  const run = (...input: Arguments): void => {
    current.current?.abort();
    current.current = new AbortController();
    const { signal } = current.current;
    const report = (next: ActionState<Value>): void => {
      if (!signal.aborted) setState(next);
    };
    report({ running: true });
    perform({ signal, onProgress: (progress) => report({ running: true, progress }) }, ...input).then(
      (value) => report({ running: false, value }),
      (error: unknown) => report({ running: false, error }),
    );
  };
  const cancel = (): void => {
    current.current?.abort();
    setState({ running: false });
  };
  return { ...state, run, cancel };
}
