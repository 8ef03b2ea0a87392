import type { Sample } from '../../data/dataset';
import { MeanAveragePrecision, type Box, type DetectionScores } from '../../metrics';
import { toTrueBoxes } from './detector-metrics';
import type { DetectorPrediction } from './prediction';

/** COCO's figures for what `trainer.predict` gave. */
export function scoreDetections(
  results: readonly { sample: Sample; prediction: Omit<DetectorPrediction, 'task'> }[],
): DetectionScores {
  const metric = new MeanAveragePrecision();
  metric.update(
    results.map(({ prediction: { boxes } }) => ({
      boxes: boxes.map(({ bbox: [x, y, width, height] }): Box => [x, y, x + width, y + height]),
      scores: boxes.map(({ score }) => score),
      labels: boxes.map(({ classIndex }) => classIndex),
    })),
    results.map(({ sample }) => toTrueBoxes(sample)),
  );
  return metric.compute();
}
