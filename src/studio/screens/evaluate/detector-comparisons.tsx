import { useState, type ReactNode } from 'react';
import { counted } from '../../../common/counted';
import type { SplitName } from '../../../index';
import type { CurrentModel } from '../../state/model';
import { Card } from '../../ui/card';
import { Pager } from '../../ui/pager';
import { QueryView } from '../../ui/feedback/query-view';
import { SampleImage } from '../../ui/media/sample-image';
import { Segmented } from '../../ui/forms/segmented';
import { Slider } from '../../ui/forms/slider';
import { useQuery } from '../../utilities/use-query';
import { service } from '../../worker/client';
import { drawnBoxes } from '../data/listed-images';
import { useDrawnBoxes } from '../try/prediction-panel';
import { setScoreThreshold, useScoreThreshold } from '../try/score-threshold';
import type { Comparison, ImageOrder } from './detector.service';
import './detector.css';

const worker = service<typeof import('./detector.service')>('detector');

const PAGE_SIZE = 3;
const ORDERS = [
  { value: 'weakest', label: 'Weakest' },
  { value: 'strongest', label: 'Strongest' },
  { value: 'name', label: 'By name' },
] as const;

function Pair({
  comparison: { path, truth, prediction },
  model,
}: {
  comparison: Comparison;
  model: CurrentModel;
}): ReactNode {
  const predicted = useDrawnBoxes(prediction);
  const labelled = drawnBoxes(truth, model.classes);
  return (
    <div className="comparison small">
      <span className="comparison-path muted truncate" title={path}>
        {path}
      </span>
      <figure>
        <SampleImage path={path} alt={`${path} with its labels`} boxes={labelled} />
        <figcaption>Truth: {counted(labelled.length, 'object')}</figcaption>
      </figure>
      <figure>
        <SampleImage path={path} alt={`${path} with predictions`} boxes={predicted} />
        <figcaption>Predicted: {counted(predicted.length, 'object')}</figcaption>
      </figure>
    </div>
  );
}

/** A split's images, a few at a time, each with its labels beside the model's boxes. */
export function Comparisons({
  model,
  split,
  pictures,
}: {
  model: CurrentModel;
  split: SplitName;
  pictures: number;
}): ReactNode {
  const [{ order, start }, setPage] = useState<{ order: ImageOrder; start: number }>({ order: 'weakest', start: 0 });
  const query = useQuery(() => worker.comparisons(split, { order, start, count: PAGE_SIZE }), [split, order, start]);
  const { threshold } = useScoreThreshold();
  const pager = (
    <Pager start={start} size={PAGE_SIZE} total={pictures} onChange={(next) => setPage({ order, start: next })} />
  );
  return (
    <Card title="Truth and prediction" actions={pager}>
      <div className="row spread">
        <Segmented
          label="Order"
          hideLabel
          choices={ORDERS}
          value={order}
          onChange={(next) => setPage({ order: next, start: 0 })}
        />
        <Slider label="Lowest score" value={threshold} onChange={setScoreThreshold} />
      </div>
      <div className="comparisons">
        <QueryView query={query}>
          {(page) => page.map((comparison) => <Pair key={comparison.path} comparison={comparison} model={model} />)}
        </QueryView>
      </div>
    </Card>
  );
}
