import type { ReactNode } from 'react';
import { Label, ProgressBar as AriaProgressBar } from 'react-aria-components';
import type { Progress } from '../../../common/progress';
import { formatBytes, formatCount } from '../../utilities/format';
import './feedback.css';

function amountOf({ done, total, unit }: Progress): string {
  const format = unit === 'bytes' ? formatBytes : formatCount;
  if (total) return `${format(done)} of ${format(total)}`;
  return done > 0 ? format(done) : '';
}

/** How far a job has come. Without a total, the bar only shows activity. */
export function ProgressBar({ progress, detail }: { progress: Progress; detail?: string }): ReactNode {
  const { label, done, total } = progress;
  return (
    <AriaProgressBar className="progress" value={done} maxValue={total || 1} isIndeterminate={!total}>
      {({ percentage }) => (
        <>
          <Label className="truncate">{label}</Label>
          <span className="muted numeric">{detail ?? amountOf(progress)}</span>
          <span className="progress-track">
            <span
              className="progress-fill"
              data-indeterminate={!total || undefined}
              style={total ? { width: `${percentage}%` } : undefined}
            />
          </span>
        </>
      )}
    </AriaProgressBar>
  );
}

/** Stands in for content that is on its way. */
export function Loading({ label = 'Loading', progress }: { label?: string; progress?: Progress }): ReactNode {
  return (
    <div className="loading">
      <ProgressBar progress={progress ?? { label, done: 0 }} />
    </div>
  );
}
