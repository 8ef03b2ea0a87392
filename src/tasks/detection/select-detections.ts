import { sigmoid } from '../../common/probabilities';
import type { Corners } from '../../data/transforms/layout';
import { boxArea, intersectionOverUnion } from '../../metrics/detection/boxes';
import type { Grid } from './grid';

export interface Detection {
  corners: Corners;
  label: number;
  score: number;
}

export interface SelectOptions {
  grids: readonly Grid[];
  numClasses: number;
  scoreThresh: number;
  nmsThresh: number;
  maxDetectionsPerImage: number;
  /** From the input's pixels to the image's, clipped to it. */
  toImage(corners: Corners): Corners;
}

const SCORE_BINS = 1024;

/** The indices of the scores above a threshold, best first. Each bin is sorted only when it is reached. */
function* byFallingScore(scores: Float32Array, threshold: number): Generator<number> {
  const bins = Array.from({ length: SCORE_BINS + 1 }, (): number[] => []);
  scores.forEach((score, index) => {
    if (score > threshold) bins[Math.floor(score * SCORE_BINS)].push(index);
  });
  for (const bin of bins.reverse()) yield* bin.sort((a, b) => scores[b] - scores[a]);
}

/**
 * One image's detections after per-class non-maximum suppression, best first. `rows` holds for each point its class
 * logits, four distances and centerness logit. A score is the geometric mean of class probability and centerness.
 */
export function selectDetections(rows: Float32Array, options: SelectOptions): Detection[] {
  const { grids, numClasses, scoreThresh, nmsThresh, maxDetectionsPerImage, toImage } = options;
  const rowWidth = numClasses + 5;
  const points = rows.length / rowWidth;
  const scores = new Float32Array(points * numClasses);
  for (let point = 0; point < points; point++) {
    const centerness = sigmoid(rows[point * rowWidth + numClasses + 4]);
    for (let label = 0; label < numClasses; label++) {
      scores[point * numClasses + label] = Math.sqrt(sigmoid(rows[point * rowWidth + label]) * centerness);
    }
  }

  const cornersAt = (point: number): Corners => {
    const { stride, width, start } = grids.findLast((grid) => grid.start <= point)!;
    const [x, y] = [((point - start) % width) + 0.5, Math.floor((point - start) / width) + 0.5];
    const [left, top, right, bottom] = rows.subarray(point * rowWidth + numClasses, (point + 1) * rowWidth);
    return toImage([(x - left) * stride, (y - top) * stride, (x + right) * stride, (y + bottom) * stride]);
  };

  const kept: Detection[] = [];
  for (const index of byFallingScore(scores, scoreThresh)) {
    const label = index % numClasses;
    const corners = cornersAt(Math.floor(index / numClasses));
    const suppresses = (other: Detection): boolean =>
      other.label === label && intersectionOverUnion(other.corners, corners) > nmsThresh;
    // A box in the letterbox's padding is clipped to nothing.
    if (!(boxArea(corners) > 0) || kept.some(suppresses)) continue;
    if (kept.push({ corners, label, score: scores[index] }) === maxDetectionsPerImage) break;
  }
  return kept;
}
