import { type ReactNode, useMemo, useState } from 'react';
import { Card } from '../../ui/card';
import { Segmented } from '../../ui/forms/segmented';
import { formatCount } from '../../utilities/format';
import type { Verdict } from '../../../index';
import type { Selection } from './verdict-tiles';
import { CLASSES_IN_VIEW, ConfusionMatrix, describeCell } from './confusion-matrix';
import { type Confusion, confusionsOf, mistakesOf, mostConfusedClasses } from '../../../common/confusions';

const LISTED_MISTAKES = 4;

interface ConfusionCardProps {
  verdicts: readonly Verdict[];
  classes: readonly string[];
  onSelect: (selection: Selection) => void;
}

export function ConfusionCard({ verdicts, classes, onSelect }: ConfusionCardProps): ReactNode {
  const [scope, setScope] = useState<'confused' | 'all'>('confused');
  const cells = useMemo(() => confusionsOf(verdicts), [verdicts]);
  const mistakes = mistakesOf(cells).slice(0, LISTED_MISTAKES);
  const canNarrow = classes.length > CLASSES_IN_VIEW && mistakes.length > 0;
  const shown = canNarrow && scope === 'confused' ? mostConfusedClasses(cells, CLASSES_IN_VIEW) : [...classes.keys()];
  const open = (cell: Confusion<Verdict>): void =>
    onSelect({ title: describeCell(cell, classes), verdicts: cell.verdicts });
  const scopes = [
    { value: 'confused', label: 'Most confused' },
    { value: 'all', label: `All ${formatCount(classes.length)}` },
  ] as const;
  return (
    <Card
      title="Confusion matrix"
      description="Rows are labels and columns are predictions. A cell opens its images."
      actions={
        canNarrow && <Segmented label="Classes shown" hideLabel value={scope} choices={scopes} onChange={setScope} />
      }
    >
      <ConfusionMatrix key={scope} cells={cells} classes={classes} shown={shown} onOpen={open} />
      {canNarrow && (
        <ul className="common-mistakes small" aria-label="Most common mistakes">
          {mistakes.map((cell) => (
            <li key={`${cell.truth}/${cell.predicted}`}>
              <button type="button" className="text-button truncate" onClick={() => open(cell)}>
                {describeCell(cell, classes)}
              </button>
            </li>
          ))}
        </ul>
      )}
    </Card>
  );
}
