import type { ReactNode } from 'react';
import { counted } from '../../../common/counted';
import { setScoreThreshold, useScoreThreshold } from '../../state/score-threshold';
import { seriesColor, Swatch } from '../../ui/feedback/badge';
import { Slider } from '../../ui/forms/slider';
import { AnnotatedImage } from '../../ui/media/image';
import { formatCount } from '../../utilities/format';
import type { InspectionProps, PredictionProps } from '../task-view';
import { boxesAbove, predictedBoxes } from './overlay';
import '../inspection.css';

/** The objects in one image, and the score that they must reach. */
export function PredictionPanel({ prediction, model }: PredictionProps<'detection'>): ReactNode {
  const { threshold } = useScoreThreshold();
  const boxes = boxesAbove(prediction, threshold);
  const groups = [...Map.groupBy(boxes, ({ classIndex }) => classIndex)].sort(([a], [b]) => a - b);
  return (
    <>
      <p className="answer">{counted(boxes.length, 'object')}</p>
      <Slider label="Lowest score" value={threshold} onChange={setScoreThreshold} />
      <ul className="found-objects" aria-label="Objects found">
        {groups.map(([index, group]) => (
          <li key={index}>
            <Swatch color={seriesColor(index)} />
            <span className="truncate">{model.classes[index]}</span>
            <span className="numeric">{formatCount(group.length)}</span>
          </li>
        ))}
      </ul>
    </>
  );
}

export function InspectionView({
  inspection: { name, image, prediction },
  model,
}: InspectionProps<'detection'>): ReactNode {
  const { threshold } = useScoreThreshold();
  return (
    <div className="inspection">
      <AnnotatedImage image={image} alt={name} boxes={predictedBoxes(prediction, threshold)} />
      <div className="stack">
        <PredictionPanel prediction={prediction} model={model} />
      </div>
    </div>
  );
}
