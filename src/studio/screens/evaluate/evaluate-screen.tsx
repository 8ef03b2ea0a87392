import { Images } from 'lucide-react';
import { type ReactNode, Suspense, useState } from 'react';
import { counted } from '../../../common/counted';
import { messageOf } from '../../../common/errors';
import { useDataset } from '../../state/dataset';
import type { CurrentModel } from '../../state/model';
import { goTo } from '../../state/navigation';
import { viewOf } from '../../tasks/views';
import { Disclosure } from '../../ui/disclosure';
import { Loading } from '../../ui/feedback/progress-bar';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { DropZone } from '../../ui/forms/drop-zone';
import { Notice } from '../../ui/feedback/notice';
import { NeedsModel } from '../../ui/feedback/prerequisites';
import { QueryView } from '../../ui/feedback/query-view';
import { Screen } from '../../ui/screen';
import { Segmented } from '../../ui/forms/segmented';
import { Stat, Stats } from '../../ui/stats';
import { identityOf } from '../../utilities/identity';
import { formatMetric, metricTitle } from '../../utilities/metric-names';
import { useQuery } from '../../utilities/use-query';
import { worker } from '../../worker/client';
import { TrainMoreButton } from '../train/train-more-button';
import type { PlanSummary } from './evaluate.service';
import './evaluate.css';

const MOST_LISTED = 200;

function SavedResult({ model: { result } }: { model: CurrentModel }): ReactNode {
  const metrics = Object.entries(result?.metrics ?? {}).filter(([metric]) => metric.startsWith('val/'));
  if (metrics.length === 0) return null;
  return (
    <Card title="Saved with the model" description={`Measured after epoch ${result!.epoch}`}>
      <Stats>
        {metrics.map(([metric, value]) => (
          <Stat key={metric} label={metricTitle(metric)} value={formatMetric(metric, value)} />
        ))}
      </Stats>
    </Card>
  );
}

function Overlap({ paths }: { paths: string[] }): ReactNode {
  return (
    <Disclosure title="The images that the model trained on">
      <ul className="overlap-list small" tabIndex={0}>
        {paths.slice(0, MOST_LISTED).map((path) => (
          <li key={path}>{path}</li>
        ))}
        {paths.length > MOST_LISTED && <li>and {counted(paths.length - MOST_LISTED, 'other')}</li>}
      </ul>
    </Disclosure>
  );
}

function PartReports({
  model,
  plan: { parts, warnings, overlap },
}: {
  model: CurrentModel;
  plan: PlanSummary;
}): ReactNode {
  const [chosen, setChosen] = useState(parts[0].name);
  const { name, note, count } = parts.find((part) => part.name === chosen) ?? parts[0];
  const choices = parts.map((part) => ({ value: part.name, label: part.title }));
  const { Report } = viewOf(model.task);
  return (
    <>
      {warnings.length > 0 && (
        <Notice tone="warning">
          <p>{warnings.join(' ')}</p>
          {overlap.length > 0 && <Overlap paths={overlap} />}
        </Notice>
      )}
      <div className="row part-choice">
        <Segmented label="Images to score" hideLabel value={name} choices={choices} onChange={setChosen} />
        <p className="muted small">
          {counted(count, 'image')}. {note}
        </p>
      </div>
      <Suspense fallback={<Loading />}>
        <Report key={name} model={model} part={name} />
      </Suspense>
    </>
  );
}

function Reports({ model }: { model: CurrentModel }): ReactNode {
  const query = useQuery(() => worker.evaluate.plan(), model.revision);
  if (query.status === 'failed') {
    return (
      <>
        <Notice tone="warning" title="The model cannot be measured on the open dataset">
          {messageOf(query.error)} Drop the data that it was trained on, or train a new model on this.
        </Notice>
        <SavedResult model={model} />
      </>
    );
  }
  return (
    <QueryView query={query} label="Matching the model with the data">
      {(plan) => <PartReports model={model} plan={plan} />}
    </QueryView>
  );
}

export default function EvaluateScreen(): ReactNode {
  const source = useDataset((state) => state.source);
  const next = (
    <>
      <TrainMoreButton />
      <Button onPress={() => goTo('try')}>Try it on an image</Button>
      <Button variant="primary" onPress={() => goTo('export')}>
        Export the model
      </Button>
    </>
  );
  return (
    <NeedsModel title="Evaluate">
      {(model) => (
        <Screen title="Evaluate" lead={source ? `${model.name} on ${source.name}` : model.name} actions={next}>
          {source ? (
            // Reports go by the run's own edits, so only another source calls for new ones.
            <Reports key={identityOf(source)} model={model} />
          ) : (
            <>
              <SavedResult model={model} />
              <DropZone icon={Images} title="Drop labelled images to see where the model goes wrong">
                Use the dataset that it was trained on, or another with the same classes.
              </DropZone>
            </>
          )}
        </Screen>
      )}
    </NeedsModel>
  );
}
