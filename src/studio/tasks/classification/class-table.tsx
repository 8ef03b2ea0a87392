import { type ReactNode, useState } from 'react';
import { Card } from '../../ui/card';
import { Segmented } from '../../ui/forms/segmented';
import { Table } from '../../ui/table';
import { formatCount, formatPercent } from '../../utilities/format';
import type { ClassifierEvaluation, Share } from '../../../index';
import type { Selection } from './verdict-tiles';

const ORDERS = [
  { value: 'weakest', label: 'Weakest first' },
  { value: 'class', label: 'By class' },
] as const;

export function formatInterval({ low, high }: Share): string {
  return `${Math.floor(100 * low)}–${Math.ceil(100 * high)}%`;
}

interface ClassTableProps {
  evaluation: ClassifierEvaluation;
  classes: readonly string[];
  onSelect: (selection: Selection) => void;
}

export function ClassTable({ evaluation, classes, onSelect }: ClassTableProps): ReactNode {
  const [order, setOrder] = useState<'weakest' | 'class'>('weakest');
  const rows = evaluation.classes.map((figures, label) => ({ ...figures, label }));
  const strength = ({ f1 }: { f1: number }): number => (Number.isNaN(f1) ? 2 : f1);
  if (order === 'weakest') rows.sort((a, b) => strength(a) - strength(b));
  const open = (label: number): void =>
    onSelect({
      title: `Labelled ${classes[label]}`,
      verdicts: evaluation.verdicts.filter(({ truth }) => truth.includes(label)),
    });
  return (
    <Card
      title="Classes"
      description="Recall is the share of a class that was found. Precision is how often that answer was right."
      actions={<Segmented label="Order" hideLabel value={order} choices={ORDERS} onChange={setOrder} />}
    >
      <Table label="Figures per class" maxHeight={560}>
        <thead>
          <tr>
            <th>Class</th>
            {['Images', 'Recall', '95% interval', 'Precision', 'F1'].map((title) => (
              <th key={title} className="numeric">
                {title}
              </th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map(({ label, images, precision, recall, f1 }) => (
            <tr key={label}>
              <th scope="row">
                <button
                  type="button"
                  className="text-button truncate"
                  disabled={images === 0}
                  onClick={() => open(label)}
                >
                  {classes[label]}
                </button>
              </th>
              <td className="numeric">{formatCount(images)}</td>
              <td className="numeric">{formatPercent(recall.value)}</td>
              <td className="numeric muted">{images > 0 ? formatInterval(recall) : '–'}</td>
              <td className="numeric">{formatPercent(precision)}</td>
              <td className="numeric">{formatPercent(f1)}</td>
            </tr>
          ))}
        </tbody>
      </Table>
    </Card>
  );
}
