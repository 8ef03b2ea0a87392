import { RECALL_LEVELS, type ClassRecord, type Outcome } from './coco-matching';

/** Which detections and objects a curve counts. */
export interface CurveScope {
  range: number;
  iouIndex: number;
  maxDetections: number;
}

/** The precision, recall and F1 at IoU 0.5 of the detections that score `score` or more. */
export interface OperatingPoint {
  score: number;
  precision: number;
  recall: number;
  f1: number;
}

/** Calls `visit` with the running counts after each detection that counts. Outcomes are sorted by falling score. */
function sweep(
  outcomes: readonly Outcome[],
  { range, iouIndex, maxDetections }: CurveScope,
  visit: (hits: number, count: number, score: number) => void,
): void {
  let [hits, count] = [0, 0];
  for (const outcome of outcomes) {
    if (outcome.rank >= maxDetections || (outcome.ignored[range] >> iouIndex) & 1) continue;
    hits += (outcome.hits[range] >> iouIndex) & 1;
    visit(hits, ++count, outcome.score);
  }
}

/** The interpolated precision at COCO's 101 recall levels, and the recall reached. The class must have objects. */
export function precisionCurve(record: ClassRecord, scope: CurveScope): { precision: number[]; recall: number } {
  const precision = RECALL_LEVELS.map(() => 0);
  let [recall, level] = [0, 0];
  sweep(record.outcomes, scope, (hits, count) => {
    recall = hits / record.objectCounts[scope.range];
    while (RECALL_LEVELS[level + 1] <= recall) level++;
    precision[level] = Math.max(precision[level], hits / count);
  });
  for (let index = precision.length - 2; index >= 0; index--) {
    precision[index] = Math.max(precision[index], precision[index + 1]);
  }
  return { precision, recall };
}

/** The score threshold with the best F1 over all classes together, if any detection is right. */
export function bestOperatingPoint(records: ClassRecord[], maxDetections: number): OperatingPoint | undefined {
  const outcomes = records.flatMap((record) => record.outcomes).sort((a, b) => b.score - a.score);
  const objects = records.reduce((sum, record) => sum + record.objectCounts[0], 0);
  // Keyed by score, as tied detections pass a threshold together.
  const points = new Map<number, OperatingPoint>();
  sweep(outcomes, { range: 0, iouIndex: 0, maxDetections }, (hits, count, score) => {
    points.set(score, { score, precision: hits / count, recall: hits / objects, f1: (2 * hits) / (count + objects) });
  });
  let best: OperatingPoint | undefined;
  for (const point of points.values()) if (point.f1 > (best?.f1 ?? 0)) best = point;
  return best;
}
