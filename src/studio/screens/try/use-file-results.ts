import { useEffect, useState } from 'react';
import type { SourceItem } from '../../../common/data-source';
import { worker } from '../../worker/client';
import type { ResultRow } from './try.service';

export interface FileResults {
  rows: ResultRow[];
  /** Unknown while the files are being listed. */
  total?: number;
  error?: unknown;
  isStopped: boolean;
  stop: () => void;
  /** Goes on after a stop or an error. */
  resume: () => void;
}

/** Predicts for every image among `items`, and gives the rows as they come. `key` names these items and the model. */
export function useFileResults(items: readonly SourceItem[], key: string): FileResults {
  const [found, setFound] = useState<Pick<FileResults, 'rows' | 'total'>>({ rows: [] });
  const [halt, setHalt] = useState<{ error?: unknown }>();
  useEffect(() => {
    if (halt) return undefined;
    const controller = new AbortController();
    const { signal } = controller;
    const onRows = (rows: ResultRow[], start: number, total: number): void =>
      setFound((before) => ({ rows: before.rows.slice(0, start).concat(rows), total }));
    worker.try
      .predictAll(items, { key, signal, onRows })
      .catch((error: unknown) => signal.aborted || setHalt({ error }));
    return () => controller.abort();
  }, [items, key, halt]);
  return {
    ...found,
    error: halt?.error,
    isStopped: halt !== undefined,
    stop: () => setHalt({}),
    resume: () => setHalt(undefined),
  };
}
