import { startTransition, useEffect, useEffectEvent, useState } from 'react';
import type { JobOptions, Progress } from '../../common/progress';

type Outcome<Value> =
  | { status: 'loading'; progress?: Progress; value?: undefined }
  | { status: 'failed'; error: unknown; value?: undefined }
  | { status: 'ready'; value: Value };

export type Query<Value> = Outcome<Value> & { retry: () => void };

/** Loads a value, and again whenever the JSON of `key` changes. A load that is no longer wanted is aborted. */
export function useQuery<Value>(load: (job: JobOptions) => Promise<Value>, key: unknown): Query<Value> {
  const [attempt, setAttempt] = useState(0);
  const request = JSON.stringify([key, attempt]);
  const [latest, setLatest] = useState<{ request: string; outcome: Outcome<Value> }>();
  const start = useEffectEvent(load);

  useEffect(() => {
    const controller = new AbortController();
    const { signal } = controller;
    const report = (outcome: Outcome<Value>): void => {
      // A transition renders in slices, so a large result does not block the page.
      if (!signal.aborted) startTransition(() => setLatest({ request, outcome }));
    };
    start({ signal, onProgress: (progress) => report({ status: 'loading', progress }) }).then(
      (value) => report({ status: 'ready', value }),
      (error: unknown) => report({ status: 'failed', error }),
    );
    return () => controller.abort();
  }, [request]);

  const outcome: Outcome<Value> = latest?.request === request ? latest.outcome : { status: 'loading' };
  return { ...outcome, retry: () => setAttempt(attempt + 1) };
}

/** A query's value, or while it has none the one before, so that what is shown does not blink. */
export function useLatest<Value>(query: Query<Value>): Value | undefined {
  const [kept, keep] = useState<Value>();
  if (query.status === 'ready' && query.value !== kept) keep(query.value);
  return query.value ?? kept;
}
