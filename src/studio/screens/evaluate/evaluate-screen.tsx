import { Images } from 'lucide-react';
import { type ComponentType, type ReactNode, useState } from 'react';
import { counted } from '../../../common/counted';
import { messageOf } from '../../../common/errors';
import type { SplitName } from '../../../index';
import { useDataset } from '../../state/dataset';
import type { CurrentModel } from '../../state/model';
import { goTo } from '../../state/navigation';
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
import { service } from '../../worker/client';
import { ClassifierReport } from './classifier-report';
import { DetectorReport } from './detector-report';
import './evaluate.css';

const worker = service<typeof import('./evaluate.service')>('evaluate');

export interface ReportProps {
  model: CurrentModel;
  split: SplitName;
}

const REPORTS: Record<CurrentModel['task'], ComponentType<ReportProps>> = {
  classification: ClassifierReport,
  detection: DetectorReport,
};

const SPLITS = [
  { value: 'val', label: 'Validation', note: 'They chose the best epoch, so they flatter the model a little.' },
  { value: 'test', label: 'Test', note: 'They took no part in training. Look once, when the model is final.' },
  {
    value: 'train',
    label: 'Training',
    note: 'The model learned from them: use them to find wrong labels, not to judge it.',
  },
] as const;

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

function SplitReports({ model }: { model: CurrentModel }): ReactNode {
  const sizes = useQuery(() => worker.splitSizes(), model.revision);
  const [chosen, setChosen] = useState<SplitName>();
  const Report = REPORTS[model.task];
  if (sizes.status === 'failed') {
    return (
      <>
        <Notice tone="warning" title="The model cannot be measured on the open dataset">
          {messageOf(sizes.error)} Drop the data that it was trained on, or train a new model on this.
        </Notice>
        <SavedResult model={model} />
      </>
    );
  }
  return (
    <QueryView query={sizes} label="Matching the model with the data">
      {(counts) => {
        const choices = SPLITS.filter(({ value }) => counts[value] > 0);
        const { value, note } = choices.find((choice) => choice.value === chosen) ?? choices[0];
        return (
          <>
            <div className="row split-choice">
              <Segmented label="Split" hideLabel value={value} choices={choices} onChange={setChosen} />
              <p className="muted small">
                {counted(counts[value], 'image')}. {note}
              </p>
            </div>
            <Report key={value} model={model} split={value} />
          </>
        );
      }}
    </QueryView>
  );
}

export default function EvaluateScreen(): ReactNode {
  const source = useDataset((state) => state.source);
  const next = (
    <>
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
            <SplitReports key={identityOf(source)} model={model} />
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
