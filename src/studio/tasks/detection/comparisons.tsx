import { lazy, Suspense, useState, type ReactNode } from 'react';
import { counted } from '../../../common/counted';
import type { EvaluationPart } from '../../../index';
import type { CurrentModel } from '../../state/model';
import { Button } from '../../ui/button';
import { Card } from '../../ui/card';
import { Pager } from '../../ui/pager';
import { QueryView } from '../../ui/feedback/query-view';
import { SampleImage } from '../../ui/media/sample-image';
import { Segmented } from '../../ui/forms/segmented';
import { Slider } from '../../ui/forms/slider';
import { useQuery } from '../../utilities/use-query';
import { worker } from '../../worker/client';
import { labelledBoxes, predictedBoxes } from './overlay';
import { setScoreThreshold, useScoreThreshold } from '../../state/score-threshold';
import type { Comparison, ImageOrder } from './detector.service';
import './comparisons.css';

const BoxEditor = lazy(() => import('./box-editor'));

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
  const predicted = predictedBoxes(prediction, useScoreThreshold().threshold);
  const labelled = labelledBoxes({ boxes: truth }, model.classes);
  const [isEditing, setEditing] = useState(false);
  return (
    <div className="comparison small">
      <div className="comparison-head">
        <span className="comparison-path muted truncate" title={path}>
          {path}
        </span>
        <Button size="small" onPress={() => setEditing(true)}>
          Correct the boxes
        </Button>
      </div>
      <Suspense>{isEditing && <BoxEditor paths={[path]} first={path} onClose={() => setEditing(false)} />}</Suspense>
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

/** A part's images, a few at a time, each with its labels beside the model's boxes. */
export function Comparisons({
  model,
  part,
  images,
}: {
  model: CurrentModel;
  part: EvaluationPart['name'];
  images: number;
}): ReactNode {
  const [{ order, start }, setPage] = useState<{ order: ImageOrder; start: number }>({ order: 'weakest', start: 0 });
  const query = useQuery(
    () => worker.detector.comparisons(part, { order, start, count: PAGE_SIZE }),
    [part, order, start],
  );
  const { threshold } = useScoreThreshold();
  const pager = (
    <Pager start={start} size={PAGE_SIZE} total={images} onChange={(next) => setPage({ order, start: next })} />
  );
  return (
    <Card title="Truth and prediction" description="Corrections apply to the next run." actions={pager}>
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
