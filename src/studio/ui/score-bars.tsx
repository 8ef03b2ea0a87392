import type { ReactNode } from 'react';
import { formatPercent } from '../utilities/format';
import './feedback/feedback.css';

/** Named scores from 0 to 1, as bars. */
export function ScoreBars({ label, scores }: { label: string; scores: { label: string; score: number }[] }): ReactNode {
  return (
    <ol className="score-bars" aria-label={label}>
      {scores.map(({ label: name, score }) => (
        <li key={name} className="progress">
          <span className="truncate">{name}</span>
          <span className="numeric">{formatPercent(score)}</span>
          <span className="progress-track">
            <span className="progress-fill" style={{ width: `${score * 100}%` }} />
          </span>
        </li>
      ))}
    </ol>
  );
}
