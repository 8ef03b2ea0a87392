import type { ReactNode } from 'react';
import './surface.css';

/** A plain table that scrolls when it must. Give cells of figures the class `numeric`. */
export function Table({
  label,
  maxHeight,
  children,
}: {
  label: string;
  maxHeight?: number;
  children: ReactNode;
}): ReactNode {
  return (
    <div className="table-frame" role="group" aria-label={label} tabIndex={0} style={{ maxHeight }}>
      <table className="table">{children}</table>
    </div>
  );
}
