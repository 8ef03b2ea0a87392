import { Check, X } from 'lucide-react';
import type { ReactNode } from 'react';
import { useTraining } from '../../state/training';
import { seriesColor } from '../../ui/feedback/badge';
import { Card } from '../../ui/card';
import { Thumbnail } from '../../ui/media/sample-image';
import { formatPercent } from '../../utilities/format';
import type { SamplePrediction } from './sample-predictions';

function Verdict({ truth, labels = [], score }: SamplePrediction): ReactNode {
  const isRight = labels.length === truth.length && labels.every((label) => truth.includes(label));
  const Icon = isRight ? Check : X;
  return (
    <>
      <span className="verdict" data-tone={isRight ? 'accent' : 'danger'}>
        <Icon size={14} strokeWidth={3} role="img" aria-label={isRight ? 'Right' : 'Wrong'} />
        <strong className="truncate">{labels.join(', ') || 'none'}</strong>
        <span className="muted numeric">{formatPercent(score, 0)}</span>
      </span>
      {!isRight && <span className="muted truncate">is {truth.join(', ') || 'none'}</span>}
    </>
  );
}

/** The same few validation images, with what the model makes of them now. */
export function SampleTiles(): ReactNode {
  const samples = useTraining((state) => state.samples);
  const classes = useTraining((state) => state.plan?.classes);
  if (!samples || !classes) return null;
  return (
    <Card title="Sample predictions" description={`Validation images, after epoch ${samples.epoch}`}>
      <ul className="sample-tiles small" data-boxes={samples.items[0].boxes && true}>
        {samples.items.map((item) => (
          <li key={item.path}>
            <Thumbnail
              path={item.path}
              boxes={item.boxes?.map(({ bbox, label }) => ({ bbox, color: seriesColor(classes.indexOf(label)) }))}
            />
            {item.objects ? (
              <span className="muted">
                {item.objects.found} found{item.objects.found > item.boxes!.length && ` (${item.boxes!.length} drawn)`},{' '}
                {item.objects.labelled} labelled
              </span>
            ) : (
              <Verdict {...item} />
            )}
          </li>
        ))}
      </ul>
    </Card>
  );
}
