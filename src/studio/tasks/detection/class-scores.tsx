import { useState, type ReactNode } from 'react';
import type { ClassPrecision } from '../../../index';
import { seriesColor, Swatch } from '../../ui/feedback/badge';
import { Card } from '../../ui/card';
import type { Series } from '../../ui/charts/chart-types';
import { LineChart } from '../../ui/charts/line-chart';
import { Select } from '../../ui/forms/select';
import { Table } from '../../ui/table';
import { formatCount } from '../../utilities/format';

/** With more classes than this, their curves are shown one at a time. */
const MOST_CURVES = 6;

/** COCO gives -1 where there was nothing to measure. */
export function formatScore(score: number): string {
  return score < 0 ? '–' : score.toFixed(3);
}

function pointsOf(precisions: readonly number[]): Series['points'] {
  return precisions.map((y, level) => ({ x: level / (precisions.length - 1), y }));
}

function Curves({ classes, names }: { classes: ClassPrecision[]; names: string[] }): ReactNode {
  const [chosen, setChosen] = useState(String(classes[0].label));
  const tooMany = classes.length > MOST_CURVES;
  const series: Series[] = classes
    .filter(({ label }) => !tooMany || String(label) === chosen)
    .map(({ label, precision50 }) => ({
      name: names[label],
      color: seriesColor(label),
      points: pointsOf(precision50),
    }));
  if (classes.length > 1) {
    const mean = classes[0].precision50.map(
      (_, level) => classes.reduce((sum, { precision50 }) => sum + precision50[level], 0) / classes.length,
    );
    series.push({ name: 'All classes', color: 'var(--muted)', points: pointsOf(mean), style: 'dashed' });
  }
  const choices = classes.map(({ label }) => ({ value: String(label), label: names[label] }));
  return (
    <Card
      title="Precision and recall"
      description="How many boxes are right as more objects are found, at IoU 0.5"
      actions={tooMany && <Select label="Class" hideLabel choices={choices} value={chosen} onChange={setChosen} />}
    >
      <LineChart label="Precision by recall" xLabel="Recall" xDomain={[0, 1]} yDomain={[0, 1]} series={series} />
    </Card>
  );
}

/** Precision-recall curves and AP for each class that has objects, the weakest first. */
export function ClassScores({ classes, names }: { classes: ClassPrecision[]; names: string[] }): ReactNode {
  if (classes.length === 0) return null;
  const ordered = classes.toSorted((a, b) => a.ap - b.ap);
  return (
    <div className="columns">
      <Curves classes={ordered} names={names} />
      <Card title="By class" description="The weakest first">
        <Table label="Average precision by class" maxHeight={270}>
          <thead>
            <tr>
              <th>Class</th>
              {['Objects', 'AP', 'AP50', 'AP75'].map((heading) => (
                <th key={heading} className="numeric">
                  {heading}
                </th>
              ))}
            </tr>
          </thead>
          <tbody>
            {ordered.map(({ label, objects, ap, ap50, ap75 }) => (
              <tr key={label}>
                <td>
                  <Swatch color={seriesColor(label)} /> {names[label]}
                </td>
                {[formatCount(objects), ...[ap, ap50, ap75].map(formatScore)].map((text, column) => (
                  <td key={column} className="numeric">
                    {text}
                  </td>
                ))}
              </tr>
            ))}
          </tbody>
        </Table>
      </Card>
    </div>
  );
}
