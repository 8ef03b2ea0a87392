import type { ReactNode } from 'react';
import { counted } from '../../../common/counted';
import type { ClassPrediction, DetectedBox } from '../../../index';
import type { CurrentModel } from '../../state/model';
import { seriesColor, Swatch } from '../../ui/feedback/badge';
import type { DrawnBox } from '../../ui/media/image';
import { ScoreBars } from '../../ui/score-bars';
import { Slider } from '../../ui/forms/slider';
import { formatCount, formatPercent } from '../../utilities/format';
import type { Prediction } from './inspection';
import { setScoreThreshold, useScoreThreshold } from './score-threshold';
import './try.css';

const LISTED_CLASSES = 5;

function useShownBoxes(prediction: Prediction | undefined): DetectedBox[] {
  const { threshold } = useScoreThreshold();
  return prediction && 'boxes' in prediction ? prediction.boxes.filter(({ score }) => score >= threshold) : [];
}

/** A detector's boxes that reach the chosen score, the best drawn last; none for a classifier. */
export function useDrawnBoxes(prediction: Prediction | undefined): DrawnBox[] {
  return useShownBoxes(prediction)
    .toReversed()
    .map(({ bbox, label, classIndex, score }) => ({
      bbox,
      color: seriesColor(classIndex),
      label: `${label} ${formatPercent(score, 0)}`,
    }));
}

/** The likeliest classes, and at least all those predicted. */
export function topClasses({ scores, labels }: ClassPrediction): { label: string; score: number }[] {
  return Object.entries(scores)
    .map(([label, score]) => ({ label, score }))
    .sort((a, b) => b.score - a.score)
    .slice(0, Math.max(LISTED_CLASSES, labels.length));
}

/** What the model says of one image: its classes' scores, or its objects and the score that they must reach. */
export function PredictionPanel({ prediction, model }: { prediction: Prediction; model: CurrentModel }): ReactNode {
  const { threshold } = useScoreThreshold();
  const boxes = useShownBoxes(prediction);
  if (!('boxes' in prediction)) {
    return (
      <>
        <p className="answer">{prediction.labels.join(', ') || 'None of the classes'}</p>
        <ScoreBars label="Predictions" scores={topClasses(prediction)} />
      </>
    );
  }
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
