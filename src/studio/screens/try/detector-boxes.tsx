import type { ReactNode } from 'react';
import type { DetectedBox } from '../../../index';
import type { CurrentModel } from '../../state/model';
import { setScoreThreshold, useScoreThreshold } from '../../state/score-threshold';
import { seriesColor, Swatch } from '../../ui/badge';
import type { DrawnBox } from '../../ui/picture';
import { Slider } from '../../ui/slider';
import { formatCount, formatPercent } from '../../utilities/format';

export { useScoreThreshold };

/** The boxes that reach the threshold, the best on top. */
export function drawnBoxes(boxes: readonly DetectedBox[], threshold: number): DrawnBox[] {
  return boxes
    .filter(({ score }) => score >= threshold)
    .map(({ bbox, label, classIndex, score }) => ({
      bbox,
      color: seriesColor(classIndex),
      label: `${label} ${formatPercent(score, 0)}`,
    }))
    .reverse();
}

/** Sets the threshold for every screen that draws this model's boxes. */
export function ScoreSlider({ model }: { model: CurrentModel }): ReactNode {
  return (
    <Slider
      label="Score threshold"
      value={useScoreThreshold(model)}
      onChange={(chosen) => setScoreThreshold(model, { chosen })}
    />
  );
}

/** How many objects of each class reach the threshold. */
export function FoundList({ boxes, threshold }: { boxes: readonly DetectedBox[]; threshold: number }): ReactNode {
  const byClass = new Map<number, { label: string; count: number }>();
  for (const { classIndex, label, score } of boxes) {
    if (score >= threshold) byClass.set(classIndex, { label, count: (byClass.get(classIndex)?.count ?? 0) + 1 });
  }
  if (byClass.size === 0) {
    return (
      <p className="muted">
        {boxes.length > 0
          ? `Nothing reaches the threshold. The best box scores ${formatPercent(boxes[0].score, 0)}.`
          : 'Nothing was found.'}
      </p>
    );
  }
  return (
    <div className="row" role="list" aria-label="Objects found">
      {[...byClass].map(([classIndex, { label, count }]) => (
        <span key={classIndex} role="listitem">
          <Swatch color={seriesColor(classIndex)} /> {label} <strong className="numeric">{formatCount(count)}</strong>
        </span>
      ))}
    </div>
  );
}
