import type { ReactNode } from 'react';
import '../surface.css';

/** A word or two of status. */
export function Badge({ tone, children }: { tone?: 'accent' | 'warning' | 'danger'; children: ReactNode }): ReactNode {
  return (
    <span className="badge" data-tone={tone}>
      {children}
    </span>
  );
}

/** The colour of the class, run or line with this index. */
export function seriesColor(index: number): string {
  return `var(--series-${Math.abs(index) % 10})`;
}

/** A dot of colour that ties a name to its line or boxes. */
export function Swatch({ color }: { color: string }): ReactNode {
  return <span className="swatch" style={{ background: color }} />;
}
