import type { ReactNode } from 'react';
import type { Evaluation } from '../../index';
import { Notice } from '../ui/feedback/notice';

/** What a score says in words, and why it may mislead. */
export function ScoreMeaning({ meaning, warnings }: Pick<Evaluation, 'meaning' | 'warnings'>): ReactNode {
  return (
    <>
      <p className="muted score-meaning">{meaning.join(' ')}</p>
      {warnings.map((warning) => (
        <Notice key={warning} tone="warning">
          {warning}
        </Notice>
      ))}
    </>
  );
}
