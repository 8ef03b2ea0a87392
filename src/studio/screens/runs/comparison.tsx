import { useState, type ReactNode } from 'react';
import { seriesColor, Swatch } from '../../ui/feedback/badge';
import { Card } from '../../ui/card';
import { LineChart } from '../../ui/charts/line-chart';
import { Notice } from '../../ui/feedback/notice';
import { Select } from '../../ui/forms/select';
import { Switch } from '../../ui/forms/switch';
import { Table } from '../../ui/table';
import { epochDomain } from '../../utilities/axis';
import { curveOf } from '../../utilities/curves';
import { formatMetric, metricTitle } from '../../utilities/metric-names';
import { configDifferences } from './config-differences';
import { scoreOf } from './history';
import type { RunSummary } from './runs.service';

/** One metric of the chosen runs, on one pair of axes. */
export function Curves({ runs }: { runs: readonly RunSummary[] }): ReactNode {
  const [chosen, setChosen] = useState<string>();
  const [log, setLog] = useState(false);
  const measured = runs.flatMap(({ history }) => Object.keys(history.at(-1)?.metrics ?? {}));
  const monitors = [...Map.groupBy(runs, ({ monitor }) => monitor.name)].sort(([, a], [, b]) => b.length - a.length);
  const metrics = [...new Set([monitors[0]?.[0] ?? 'val/loss', ...measured])];
  const metric = metrics.find((name) => name === chosen) ?? metrics[0];
  const lacking = runs.filter(({ history }) => curveOf(history, metric).length === 0).length;
  const reached = Math.max(0, ...runs.map(({ history }) => history.at(-1)?.position ?? 0));
  const planned = Math.max(1, ...runs.map(({ config }) => config.trainer.maxEpochs));
  const controls = (
    <>
      <Switch label="Log scale" value={log} onChange={setLog} />
      <Select
        label="Metric"
        hideLabel
        value={metric}
        onChange={setChosen}
        choices={metrics.map((value) => ({ value, label: metricTitle(value) }))}
      />
    </>
  );
  return (
    <Card
      title="Curves"
      description={lacking > 0 && `Not measured in ${lacking} of the ticked runs.`}
      actions={controls}
    >
      <LineChart
        label={`${metricTitle(metric)} of the chosen runs`}
        xLabel="Epoch"
        xDomain={epochDomain(reached, planned)}
        height={300}
        logY={log}
        formatY={(value) => formatMetric(metric, value)}
        placeholder={
          runs.length === 0
            ? 'Tick runs in the history to overlay their curves.'
            : 'The first point comes after the first epoch.'
        }
        series={runs.map(({ name, history }, place) => ({
          name,
          color: seriesColor(place),
          style: 'dots',
          points: curveOf(history, metric),
        }))}
      />
    </Card>
  );
}

function DifferenceTable({ runs }: { runs: readonly RunSummary[] }): ReactNode {
  const differences = configDifferences(runs.map(({ config }) => config));
  if (runs.length < 2) return <p className="muted">Tick two or more runs to see how their configs differ.</p>;
  if (differences.length === 0) return <p className="muted">These runs have the same config.</p>;
  return (
    <Table label="Options that differ">
      <thead>
        <tr>
          <th scope="col" className="difference difference-corner">
            Run
          </th>
          <th scope="col" className="numeric">
            Best
          </th>
          {differences.map(({ option }) => (
            <th key={option} scope="col">
              <code>{option}</code>
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {runs.map((run, place) => (
          <tr key={run.id}>
            <th scope="row" className="difference truncate" title={run.name}>
              <Swatch color={seriesColor(place)} /> {run.name}
            </th>
            <td className="numeric">
              <strong>{formatMetric(run.monitor.name, scoreOf(run))}</strong>
            </td>
            {differences.map(({ option, values }) => (
              <td key={option} className="difference truncate" title={values[place]}>
                {values[place] ?? <span className="muted">not set</span>}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </Table>
  );
}

/** What sets the chosen runs apart. */
export function Differences({ runs }: { runs: readonly RunSummary[] }): ReactNode {
  return (
    <Card title="Differences">
      {new Set(runs.map(({ fingerprint }) => fingerprint)).size > 1 && (
        <Notice tone="warning">These runs did not all use the same data, so their scores may not be comparable.</Notice>
      )}
      <DifferenceTable runs={runs} />
    </Card>
  );
}
