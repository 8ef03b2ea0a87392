// Only cells with images become elements, and each run of empty ones is a single spanning cell. So the table grows
// with the mistakes, not with the square of the classes.
import { type CSSProperties, Fragment, type KeyboardEvent, type ReactNode, useState } from 'react';
import { counted } from '../../../common/counted';
import { formatCompact } from '../../utilities/format';
import type { Confusion } from '../../../common/confusions';
import type { Verdict } from '../../../index';

/** How many classes fit half of a wide page without scrolling. */
export const CLASSES_IN_VIEW = 14;
/** Browsers ignore a larger `colspan`. */
const LONGEST_SPAN = 1000;

export function describeCell({ truth, predicted, verdicts }: Confusion, classes: readonly string[]): string {
  const outcome = truth === predicted ? 'recognised' : `taken for ${classes[predicted]}`;
  return `${classes[truth]} ${outcome}: ${counted(verdicts.length, 'image')}`;
}

/** The cell that a key leads to: the next one along the row, or the nearest one of the next row. */
function neighbour(cells: readonly Confusion[], from: number, key: string): number | undefined {
  const steps: Partial<Record<string, number>> = {
    ArrowLeft: from - 1,
    ArrowRight: from + 1,
    Home: 0,
    End: cells.length - 1,
  };
  if (key !== 'ArrowUp' && key !== 'ArrowDown') return steps[key];
  const { truth, predicted } = cells[from];
  const row =
    key === 'ArrowUp' ? cells.findLast((cell) => cell.truth < truth) : cells.find((cell) => cell.truth > truth);
  const distance = (cell: Confusion): number => Math.abs(cell.predicted - predicted);
  const [nearest] = cells.filter((cell) => cell.truth === row?.truth).sort((a, b) => distance(a) - distance(b));
  return cells.indexOf(nearest);
}

function Gap({ length }: { length: number }): ReactNode {
  return Array.from({ length: Math.ceil(length / LONGEST_SPAN) }, (_, part) => (
    <td key={part} colSpan={Math.min(LONGEST_SPAN, length - part * LONGEST_SPAN)} />
  ));
}

interface MatrixProps {
  cells: readonly Confusion<Verdict>[];
  classes: readonly string[];
  /** The classes to show, in class order. */
  shown: readonly number[];
  onOpen: (cell: Confusion<Verdict>) => void;
}

/** One tab stop; the arrow keys move between its cells. */
export function ConfusionMatrix({ cells, classes, shown, onOpen }: MatrixProps): ReactNode {
  const [active, setActive] = useState(0);
  const places = new Map(shown.map((label, place) => [label, place]));
  const visible = cells.filter(({ truth, predicted }) => places.has(truth) && places.has(predicted));
  const rows = Map.groupBy(visible.entries(), ([, { truth }]) => truth);
  const totals = classes.map(() => 0);
  for (const { truth, verdicts } of cells) totals[truth] += verdicts.length;

  const move = (event: KeyboardEvent<HTMLElement>): void => {
    const target = neighbour(visible, active, event.key);
    if (target === undefined) return;
    event.preventDefault();
    event.currentTarget.querySelectorAll('button')[target]?.focus();
  };
  const row = (label: number): ReactNode => {
    const entries = rows.get(label) ?? [];
    const after = (position: number): number => (position < 0 ? 0 : places.get(entries[position][1].predicted)! + 1);
    return (
      <tr key={label}>
        <th scope="row" title={classes[label]}>
          <span className="truncate">{classes[label]}</span>
        </th>
        {entries.map(([index, cell], position) => (
          <Fragment key={cell.predicted}>
            <Gap length={after(position) - after(position - 1) - 1} />
            <td>
              <button
                type="button"
                data-tone={cell.predicted === label ? 'accent' : 'danger'}
                style={{ '--share': Math.sqrt(cell.verdicts.length / totals[label]) } as CSSProperties}
                tabIndex={index === active ? 0 : -1}
                aria-label={describeCell(cell, classes)}
                title={describeCell(cell, classes)}
                onFocus={() => setActive(index)}
                onClick={() => onOpen(cell)}
              >
                {formatCompact(cell.verdicts.length)}
              </button>
            </td>
          </Fragment>
        ))}
        <Gap length={shown.length - after(entries.length - 1)} />
      </tr>
    );
  };
  return (
    <div
      className="confusion-frame"
      data-large={shown.length > CLASSES_IN_VIEW || undefined}
      style={{ '--count': shown.length } as CSSProperties}
    >
      <table className="confusion small numeric" aria-label="Confusion matrix" onKeyDown={move}>
        <thead>
          <tr>
            <td />
            {shown.map((label) => (
              <th key={label} scope="col" title={classes[label]}>
                <span className="truncate">{classes[label]}</span>
              </th>
            ))}
          </tr>
        </thead>
        <tbody>{shown.map(row)}</tbody>
      </table>
    </div>
  );
}
