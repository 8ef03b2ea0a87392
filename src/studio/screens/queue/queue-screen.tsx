import { ChartSpline, Play, Square } from 'lucide-react';
import { useState, type ReactNode } from 'react';
import { counted } from '../../../common/counted';
import { useDataset } from '../../state/dataset';
import { goTo } from '../../state/navigation';
import { isActive } from '../../state/run-view';
import { reportError } from '../../state/toasts';
import { useTraining } from '../../state/training';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { ErrorNotice } from '../../ui/feedback/notice';
import { Screen } from '../../ui/screen';
import { Checkbox } from '../../ui/forms/switch';
import { SearchField } from '../../ui/forms/text-field';
import { formatCompact } from '../../utilities/format';
import { useQuery } from '../../utilities/use-query';
import { hasKnownTag, hubName, searchBackbones } from '../model/backbone-search';
import { compare } from '../runs/history';
import { chooseBackbone, runQueue, stopQueue, useQueue } from './queue';
import { QueueRanking } from './queue-ranking';
import { worker } from '../../worker/client';
import './queue.css';

const MOST_MATCHES = 8;

function BackboneChoices(): ReactNode {
  const [text, setText] = useState('');
  const search = text.trim();
  const chosen = useQueue((state) => state.backbones);
  const query = useQuery(() => worker.planning.listBackbones(), []);
  const catalogue = query.value ?? [];
  const matches = searchBackbones(catalogue, search).filter(({ recommendation }) => search || recommendation);
  const sizes = new Map(matches.slice(0, MOST_MATCHES).map(({ name, parameters }) => [name, parameters]));
  // The catalogue lists neither a hub repository nor a name with its tag.
  const exact = hubName(search) ?? (hasKnownTag(catalogue, search) ? search : []);
  const offered = new Set([exact, ...sizes.keys(), ...chosen].flat());
  return (
    <>
      <SearchField
        label="Find a backbone"
        placeholder="Find a backbone, or enter hf-hub:owner/name"
        value={text}
        onChange={setText}
      />
      {query.status === 'failed' && <ErrorNotice error={query.error} onRetry={query.retry} />}
      {query.status === 'ready' && offered.size === 0 && <p className="muted">No backbone has such a name.</p>}
      <ul className="backbone-choices" aria-label="Backbones to try">
        {[...offered].map((name) => (
          <li key={name} className="row">
            <Checkbox label={name} value={chosen.includes(name)} onChange={(value) => chooseBackbone(name, value)} />
            {sizes.has(name) && <span className="muted small numeric">{formatCompact(sizes.get(name)!)}</span>}
          </li>
        ))}
      </ul>
    </>
  );
}

function QueueButton({ hasData }: { hasData: boolean }): ReactNode {
  const { backbones, status } = useQueue();
  const isBusy = useTraining(isActive);
  if (status !== 'idle') {
    return (
      <Button icon={Square} isDisabled={status === 'stopping'} onPress={stopQueue}>
        Stop the queue
      </Button>
    );
  }
  if (!hasData)
    return (
      <Button variant="primary" onPress={() => goTo('data')}>
        Add data
      </Button>
    );
  return (
    <Button
      variant="primary"
      icon={Play}
      isDisabled={isBusy || backbones.length === 0}
      onPress={() => runQueue().catch(reportError)}
    >
      {backbones.length === 0 ? 'Train backbones' : `Train ${counted(backbones.length, 'backbone')}`}
    </Button>
  );
}

function RankingCard(): ReactNode {
  const { trials, datasetName } = useQueue();
  if (trials.length === 0) return null;
  const runs = trials.flatMap(({ runId }) => (runId ? { id: runId } : []));
  const showCurves = (): void => {
    compare(runs);
    goTo('runs');
  };
  const actions = runs.length > 0 && (
    <Button size="small" icon={ChartSpline} onPress={showCurves}>
      Compare their curves
    </Button>
  );
  return (
    <Card title="Ranking" description={`On ${datasetName}. A column’s heading ranks by it.`} actions={actions}>
      <QueueRanking trials={trials} />
    </Card>
  );
}

/** Tries several backbones on the open dataset and ranks them. */
export default function QueueScreen(): ReactNode {
  const dataset = useDataset((state) => state.summary?.name);
  const isIdle = useQueue((state) => state.status === 'idle');
  const lead =
    dataset === undefined
      ? 'Open a dataset, and train several backbones on it in turn.'
      : `Trains several backbones on ${dataset} in turn, with the other settings of the Model screen.`;
  return (
    <Screen title="Queue" lead={lead} actions={<QueueButton hasData={dataset !== undefined} />}>
      {isIdle && (
        <Card title="Backbones to try">
          <BackboneChoices />
        </Card>
      )}
      <RankingCard />
    </Screen>
  );
}
