import type { DetectedBox, DetectorPrediction } from '../../../index';
import { seriesColor } from '../../ui/feedback/badge';
import type { DrawnBox } from '../../ui/media/image';
import { formatPercent } from '../../utilities/format';
import type { Targets } from '../task-view';

/** Crowd regions are dashed. With `classes`, boxes carry their names. */
export function labelledBoxes({ boxes }: Pick<Targets, 'boxes'>, classes?: readonly string[]): DrawnBox[] {
  return boxes.map(({ x, y, width, height, label, crowd }) => ({
    bbox: [x, y, width, height],
    color: seriesColor(label),
    label: classes && (crowd ? `${classes[label]} (crowd)` : classes[label]),
    dashed: crowd,
  }));
}

export function boxesAbove({ boxes }: DetectorPrediction, threshold: number): DetectedBox[] {
  return boxes.filter(({ score }) => score >= threshold);
}

/** The best box is drawn last, on top. */
export function predictedBoxes(prediction: DetectorPrediction, threshold: number): DrawnBox[] {
  return boxesAbove(prediction, threshold)
    .toReversed()
    .map(({ bbox, label, classIndex, score }) => ({
      bbox,
      color: seriesColor(classIndex),
      label: `${label} ${formatPercent(score, 0)}`,
    }));
}
