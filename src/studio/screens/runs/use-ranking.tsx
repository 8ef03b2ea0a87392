import { ArrowDown, ArrowUp } from 'lucide-react';
import { useState, type ReactNode } from 'react';

/** A figure that rows can be ranked by. */
export interface Ranking<Row> {
  title: string;
  value: (row: Row) => number | undefined;
  /** Whether the first place goes to the smallest value. */
  smallestFirst?: boolean;
}

/** Rows in the order of a column that the user picks, and the headers to pick with. Rows without a value come last. */
export function useRanking<Row>(
  rows: readonly Row[],
  rankings: readonly Ranking<Row>[],
  first = 0,
): { rows: Row[]; headers: ReactNode } {
  const [{ column, reversed }, setOrder] = useState({ column: first, reversed: false });
  const { value, smallestFirst = false } = rankings[column];
  const ascending = smallestFirst !== reversed;
  const place = (row: Row): number => {
    const figure = value(row);
    return figure === undefined || Number.isNaN(figure) ? Number.MAX_VALUE : ascending ? figure : -figure;
  };
  const Arrow = ascending ? ArrowUp : ArrowDown;
  const headers = rankings.map(({ title }, index) => (
    <th
      key={index}
      scope="col"
      className="numeric"
      aria-sort={index !== column ? undefined : ascending ? 'ascending' : 'descending'}
    >
      <button
        type="button"
        className="sort-button"
        onClick={() => setOrder({ column: index, reversed: index === column && !reversed })}
      >
        {index === column && <Arrow size={13} aria-hidden />}
        {title}
      </button>
    </th>
  ));
  return { rows: rows.toSorted((a, b) => place(a) - place(b)), headers };
}
