import type { ReactNode } from 'react';
import './surface.css';

/** A row of headline figures. */
export function Stats({ children }: { children: ReactNode }): ReactNode {
  return <dl className="stats">{children}</dl>;
}

/** One figure of `Stats`, with an optional note under it. */
export function Stat({ label, value, note }: { label: string; value: ReactNode; note?: ReactNode }): ReactNode {
  return (
    <div className="stat">
      <dt className="muted small">{label}</dt>
      <dd className="stat-value numeric">{value}</dd>
      {note && <dd className="muted small numeric">{note}</dd>}
    </div>
  );
}
