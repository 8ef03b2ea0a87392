import type { CocoId, Sample } from '../../data/dataset';
import type { DetectorPrediction } from './prediction';

/** An id too large for a double is held as its digits, and goes back into the file as the number that it was. */
function idJson(id: CocoId): string {
  const isLargeInteger = typeof id === 'string' && /^-?[1-9]\d*$/.test(id) && !Number.isSafeInteger(Number(id));
  return isLargeInteger ? id : JSON.stringify(id);
}

function round(value: number, digits: number): number {
  return Number(value.toFixed(digits));
}

/**
 * Predictions as the text of a COCO results file, with the ids of the annotation file that each image came from.
 * An image from another format is named by its path, and its classes are numbered from 1.
 */
export function cocoResultsJson(
  results: readonly { sample: Pick<Sample, 'file' | 'coco'>; prediction: Omit<DetectorPrediction, 'task'> }[],
): string {
  const entries = results.flatMap(({ sample: { file, coco }, prediction }) =>
    prediction.boxes.flatMap(({ classIndex, bbox, score }) => {
      const category = coco ? coco.categoryIds[classIndex] : classIndex + 1;
      // The image's annotation file does not know this class, so no id would be right.
      if (category === undefined) return [];
      const box = JSON.stringify(bbox.map((value) => round(value, 2)));
      return `{"image_id":${idJson(coco?.imageId ?? file.path)},"category_id":${idJson(category)},"bbox":${box},"score":${round(score, 5)}}`;
    }),
  );
  return `[\n${entries.join(',\n')}\n]\n`;
}
