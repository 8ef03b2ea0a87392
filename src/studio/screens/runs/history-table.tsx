import type { ReactNode } from 'react';
import { Badge, seriesColor, Swatch } from '../../ui/feedback/badge';
import { Checkbox } from '../../ui/forms/switch';
import { Table } from '../../ui/table';
import { describeRun } from '../../utilities/describe-run';
import { formatBytes, formatDuration } from '../../utilities/format';
import { formatMetric, metricName } from '../../utilities/metric-names';
import { compare, scoreOf } from './history';
import { RunMenu } from './run-menu';
import type { RunState, RunSummary } from './runs.service';
import { useRanking, type Ranking } from './use-ranking';

const BADGES: Record<RunState, ReactNode> = {
  training: <Badge tone="accent">Training</Badge>,
  interrupted: <Badge tone="warning">Interrupted</Badge>,
  stopped: <Badge>Stopped</Badge>,
  failed: <Badge tone="danger">Failed</Badge>,
  finished: null,
};

function rankingsFor(runs: readonly RunSummary[]): Ranking<RunSummary>[] {
  return [
    { title: 'Best', value: scoreOf, smallestFirst: runs.every(({ monitor }) => monitor.mode === 'min') },
    { title: 'Epochs', value: (run) => run.epochsDone },
    { title: 'Time', value: (run) => run.seconds, smallestFirst: true },
    { title: 'Storage', value: (run) => run.bytes },
    { title: 'Started', value: (run) => run.createdAt },
  ];
}

interface RunsProps {
  runs: readonly RunSummary[];
  compared: readonly RunSummary[];
}

function RunRow({ run, compared }: { run: RunSummary; compared: readonly RunSummary[] }): ReactNode {
  const place = compared.indexOf(run);
  const detail = run.error ?? describeRun(run.config);
  const choose = (chosen: boolean): void =>
    compare(chosen ? [...compared, run] : compared.filter((other) => other !== run));
  return (
    <tr>
      <td className="run-choice">
        <div className="run-tick">
          <Checkbox label={`Compare ${run.name}`} hideLabel value={place >= 0} onChange={choose} />
          <Swatch color={place >= 0 ? seriesColor(place) : 'none'} />
        </div>
      </td>
      <th scope="row" className="run-name">
        <div className="run-title">
          <strong className="truncate" title={run.name}>
            {run.name}
          </strong>
          {BADGES[run.state]}
        </div>
        <div className="muted small truncate" title={detail}>
          {detail}
        </div>
      </th>
      <td className="numeric">
        <strong>{formatMetric(run.monitor.name, scoreOf(run))}</strong>
        <div className="muted small">{metricName(run.monitor.name)}</div>
      </td>
      <td className="numeric">
        {run.epochsDone} of {run.config.trainer.maxEpochs}
      </td>
      <td className="numeric">{formatDuration(run.seconds)}</td>
      <td className="numeric">{formatBytes(run.bytes)}</td>
      <td className="numeric">
        {new Date(run.createdAt).toLocaleString(undefined, { dateStyle: 'medium', timeStyle: 'short' })}
      </td>
      <td className="run-actions">
        <RunMenu run={run} />
      </td>
    </tr>
  );
}

/** Every saved run, newest first until another column is chosen. */
export function HistoryTable({ runs, compared }: RunsProps): ReactNode {
  const rankings = rankingsFor(runs);
  const { rows, headers } = useRanking(runs, rankings, rankings.length - 1);
  return (
    <Table label="Saved runs" maxHeight={660}>
      <thead>
        <tr>
          <th scope="col" className="run-choice">
            <Checkbox
              label="Compare all"
              hideLabel
              value={compared.length === runs.length}
              onChange={(all) => compare(all ? rows : [])}
            />
          </th>
          <th scope="col">Run</th>
          {headers}
          <th scope="col" className="run-actions">
            <span className="visually-hidden">Actions</span>
          </th>
        </tr>
      </thead>
      <tbody>
        {rows.map((run) => (
          <RunRow key={run.id} run={run} compared={compared} />
        ))}
      </tbody>
    </Table>
  );
}
