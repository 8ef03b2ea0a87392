import * as tf from '@tensorflow/tfjs';
import type { Size } from '../../data/images/pixels';
import { toOriginalPixels, type Corners } from '../../data/transforms/layout';
import type { Preprocessing } from '../../data/transforms/preprocessing';
import { boxArea, intersectionOverUnion } from '../../metrics/detection/boxes';

export interface Detection {
  corners: Corners;
  label: number;
  score: number;
}

/** What a detector's head decodes to. A type, so that it is a record of named outputs too. */
export type Candidates<Values> = {
  /** [points, 4]: left, top, right and bottom in the input's pixels. */
  boxes: Values;
  /** [points, classes], from 0 to 1. */
  scores: Values;
};

export interface SelectOptions {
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

/** One image's detections after per-class non-maximum suppression, best first. */
export function selectDetections({ boxes, scores }: Candidates<Float32Array>, options: SelectOptions): Detection[] {
  const { scoreThresh, nmsThresh, maxDetectionsPerImage, toImage } = options;
  const numClasses = (4 * scores.length) / boxes.length;
  const cornersAt = (point: number): Corners => toImage([...boxes.subarray(4 * point, 4 * point + 4)] as Corners);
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

/** The detections of each image of a batch, in its original pixels. It disposes of the candidates. */
export async function readDetections(
  candidates: Candidates<tf.Tensor>,
  sizes: readonly Size[],
  { preprocessing, ...limits }: Omit<SelectOptions, 'toImage'> & { preprocessing: Preprocessing },
): Promise<Detection[][]> {
  const reads = [candidates.boxes, candidates.scores].map((tensor) => tensor.data<'float32'>());
  const batch = await Promise.all(reads).finally(() => tf.dispose(candidates));
  return sizes.map((size, image) => {
    const [boxes, scores] = batch.map((values) => {
      const length = values.length / sizes.length;
      return values.subarray(image * length, (image + 1) * length);
    });
    const toImage = (corners: Corners): Corners => toOriginalPixels(corners, size, preprocessing);
    return selectDetections({ boxes, scores }, { ...limits, toImage });
  });
}
