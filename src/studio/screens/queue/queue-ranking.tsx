import type { ReactNode } from 'react';
import { fractionDone } from '../../state/run-view';
import { useTraining } from '../../state/training';
import { Badge } from '../../ui/feedback/badge';
import { Table } from '../../ui/table';
import { formatCompact, formatNumber } from '../../utilities/format';
import { formatMetric, metricName } from '../../utilities/metric-names';
import { useRanking } from '../runs/use-ranking';
import type { Trial } from './queue';
import '../runs/runs.css';

function Training(): ReactNode {
  return <Badge tone="accent">Training, {useTraining((run) => Math.floor(100 * fractionDone(run)))}%</Badge>;
}

const BADGES: Record<Trial['state'], ReactNode> = {
  waiting: <Badge>Waiting</Badge>,
  training: <Training />,
  stopped: <Badge>Stopped</Badge>,
  skipped: <Badge>Skipped</Badge>,
  failed: <Badge tone="danger">Failed</Badge>,
  finished: null,
};

/** A queue's backbones by score, size or speed. */
export function QueueRanking({ trials }: { trials: readonly Trial[] }): ReactNode {
  const monitor = trials.find((trial) => trial.monitor)?.monitor;
  const { rows, headers } = useRanking(trials, [
    {
      title: monitor ? `Best ${metricName(monitor.name)}` : 'Best',
      value: (trial) => trial.score,
      smallestFirst: monitor?.mode === 'min',
    },
    { title: 'Parameters', value: (trial) => trial.parameters, smallestFirst: true },
    { title: 'Predictions a second', value: (trial) => trial.imagesPerSecond },
  ]);
  return (
    <Table label="Ranking">
      <thead>
        <tr>
          <th scope="col" aria-label="Rank">
            #
          </th>
          <th scope="col">Backbone</th>
          {headers}
        </tr>
      </thead>
      <tbody>
        {rows.map(({ backbone, state, error, score, parameters, imagesPerSecond }, place) => (
          <tr key={backbone}>
            <td className="run-choice">{state === 'finished' ? place + 1 : '–'}</td>
            <th scope="row" className="run-name">
              <div className="run-title">
                <strong className="truncate">{backbone}</strong>
                {BADGES[state]}
              </div>
              {error && <div className="muted small">{error}</div>}
            </th>
            <td className="numeric">{formatMetric(monitor?.name ?? '', score)}</td>
            <td className="numeric">{parameters === undefined ? '–' : formatCompact(parameters)}</td>
            <td className="numeric">{formatNumber(imagesPerSecond)}</td>
          </tr>
        ))}
      </tbody>
    </Table>
  );
}
