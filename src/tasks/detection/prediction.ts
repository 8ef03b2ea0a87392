import type { Size } from '../../data/images/pixels';
import type { Detection } from './select-detections';

/** One object that a detector found. */
export interface DetectedBox {
  label: string;
  classIndex: number;
  score: number;
  /** `[x, y, width, height]` in the pixels of the upright original image. */
  bbox: [number, number, number, number];
}

/** An image's size and the objects found in it, best score first. */
export interface DetectorPrediction extends Size {
  task: 'detection';
  boxes: DetectedBox[];
}

export function detectorPrediction(
  found: readonly Detection[],
  { width, height }: Size,
  classes: readonly string[],
): DetectorPrediction {
  const boxes = found.map(({ corners: [left, top, right, bottom], label, score }): DetectedBox => {
    return { label: classes[label], classIndex: label, score, bbox: [left, top, right - left, bottom - top] };
  });
  return { task: 'detection', width, height, boxes };
}
