import { useEffect, type ReactNode } from 'react';
import type { Evaluation } from '../../index';
import { markDone } from '../state/model';
import { Notice } from '../ui/feedback/notice';

/** What a score says in words, and why it may mislead. */
export function ScoreMeaning({ meaning, warnings }: Pick<Evaluation, 'meaning' | 'warnings'>): ReactNode {
  useEffect(() => markDone('isEvaluated'), []);
  return (
    <>
      <p className="muted score-meaning">{meaning.join(' ')}</p>
      {warnings.length > 0 && <Notice tone="warning">{warnings.join('\n')}</Notice>}
    </>
  );
}
