import { TabtrainError } from '../../common/errors';
import { findSpelling } from '../../common/spelling';
import type { Sample } from '../../data/dataset';
import type { MetricOptions, ScoredBoxes, TrueBoxes } from '../../metrics';
import { metricConfigsOf, type TaskExtras } from '../task-options';
import type { Detection } from './select-detections';

export const MAP_METRIC: MetricOptions = { name: 'map', metricClass: 'MeanAveragePrecision', progBar: true };

/** Fits the user's metrics to what a detector gives them: corners, and none in training, where boxes are not decoded. */
export function detectorMetrics(given: TaskExtras['metrics'], notices: string[]): MetricOptions[] | undefined {
  return metricConfigsOf(given)?.flatMap(({ name, metricClass, params, stages: wanted, progBar }) => {
    const builtIn = typeof metricClass === 'string';
    if (builtIn && !metricClass.endsWith('MeanAveragePrecision')) {
      throw new TabtrainError(
        'invalid-config',
        `${metricClass} measures classifiers. A detector takes MeanAveragePrecision.`,
      );
    }
    const iouType = builtIn ? String(params[findSpelling('iouType', Object.keys(params)) ?? ''] ?? 'bbox') : 'bbox';
    if (iouType !== 'bbox')
      notices.push(`Ignored the iou_type ${iouType} of ${name}: a detector has only boxes to score.`);
    if (wanted.includes('train')) notices.push(`Ignored the stage train of ${name}: a training step decodes no boxes.`);
    const stages = wanted.filter((stage) => stage !== 'train');
    return stages.length > 0 ? { name, metricClass, params: builtIn ? {} : params, stages, progBar } : [];
  });
}

export function toScoredBoxes(detections: readonly Detection[]): ScoredBoxes {
  return {
    boxes: detections.map(({ corners }) => corners),
    scores: detections.map(({ score }) => score),
    labels: detections.map(({ label }) => label),
  };
}

export function toTrueBoxes({ boxes }: Sample): TrueBoxes {
  return {
    boxes: boxes.map(({ x, y, width, height }) => [x, y, x + width, y + height]),
    labels: boxes.map(({ label }) => label),
    iscrowd: boxes.map(({ crowd }) => crowd),
    area: boxes.map(({ area }) => area),
  };
}
