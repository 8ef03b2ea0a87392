import type { Sample } from '../../../data/dataset';
import type { DetectionScores } from '../../../metrics';
import { cocoResultsJson } from '../../../tasks/detection/coco-results';
import type { ObjectDetector } from '../../../tasks/detection/fcos/object-detector';
import type { DetectorPrediction } from '../../../tasks/detection/prediction';
import { scoreDetections } from '../../../tasks/detection/score-detections';
import type { SamplePrediction } from '../../../training/evaluate';
import { rounded, type TaskWorkflows, type Wording } from '../task-workflows';
import { describeMap } from './describe-map';

/** One image's truth and predictions. */
export interface Comparison {
  path: string;
  truth: Sample['boxes'];
  prediction: DetectorPrediction;
  /** The image's AP. One without objects has none, and is the weaker the surer its best wrong box is. */
  strength: number;
}

export interface DetectorFigures extends Wording {
  task: 'detection';
  scores: DetectionScores;
  /** Weakest first. */
  comparisons: Comparison[];
  /** The text of a COCO results file. */
  cocoResults: string;
}

function comparisonOf(result: SamplePrediction<DetectorPrediction>): Comparison {
  const { sample, prediction } = result;
  const { map } = scoreDetections([result]);
  const strength = map >= 0 ? map : 1 - (prediction.boxes[0]?.score ?? 0);
  return { path: sample.file.path, truth: sample.boxes, prediction, strength };
}

export const detectionWorkflows: TaskWorkflows<ObjectDetector, DetectorPrediction, DetectorFigures> = {
  evaluate({ task, classes }, results) {
    const scores = scoreDetections(results);
    return {
      task,
      scores,
      comparisons: results.map(comparisonOf).sort((a, b) => a.strength - b.strength),
      cocoResults: cocoResultsJson(results),
      ...describeMap(scores, { images: results.length, classes }),
    };
  },

  applyThreshold: (_, prediction, threshold) => ({
    ...prediction,
    boxes: prediction.boxes.filter(({ score }) => score >= threshold),
  }),

  csvColumns: () => ['label', 'score', 'x_min', 'y_min', 'x_max', 'y_max'],

  csvRows: (_, { boxes }) =>
    boxes.map(({ label, score, bbox: [x, y, width, height] }) => [
      label,
      rounded(score),
      ...[x, y, x + width, y + height].map((edge) => rounded(edge, 2)),
    ]),
};
