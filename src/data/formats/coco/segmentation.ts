import type { Shape } from '../../shape';
import { parseNumber } from '../../sources/numbers';
import { boxAround, cornersOfRuns } from '../boxes';
import { isJsonObject } from '../json-stream';
import type { RawBox } from '../reader';

/** The box around a COCO `segmentation`: polygons, or a run-length encoded mask. */
export function boxOfSegmentation(segmentation: unknown, label: string): RawBox | undefined {
  const points = Array.isArray(segmentation) ? segmentation.flat(2).map(parseNumber) : maskCorners(segmentation);
  return points.length >= 4 && points.every(Number.isFinite) ? boxAround(points, label) : undefined;
}

export function shapeOfSegmentation(segmentation: unknown): Shape | undefined {
  if (Array.isArray(segmentation)) {
    const lists: unknown[][] = segmentation.every(Array.isArray) ? segmentation : [segmentation];
    const polygons = lists.map((list) => list.flat().map(parseNumber)).filter((points) => points.length >= 6);
    return polygons.length > 0 ? { kind: 'polygons', polygons } : undefined;
  }
  if (!isJsonObject(segmentation) || !Array.isArray(segmentation.size)) return undefined;
  const [[height, width], { counts }] = [segmentation.size.map(parseNumber), segmentation];
  if (typeof counts !== 'string' && !Array.isArray(counts)) return undefined;
  return { kind: 'mask', bounds: [0, 0, width, height], grid: { encoding: 'columns', width, height, counts } };
}

function maskCorners(segmentation: unknown): number[] {
  const shape = shapeOfSegmentation(segmentation);
  if (shape?.kind !== 'mask' || shape.grid.encoding === 'png') return [];
  const { counts, height } = shape.grid;
  return cornersOfRuns(typeof counts === 'string' ? decodeRuns(counts) : counts, height);
}

/** pycocotools' text form: signed numbers in groups of five bits, from the fourth on as differences. */
function decodeRuns(text: string): number[] {
  const runs: number[] = [];
  let value = 0;
  let scale = 1;
  for (const character of text) {
    const bits = character.charCodeAt(0) - 48;
    value += (bits & 0x1f) * scale;
    scale *= 32;
    if (bits & 0x20) continue;
    runs.push(value - (bits & 0x10 ? scale : 0) + (runs.length > 2 ? runs.at(-2)! : 0));
    [value, scale] = [0, 1];
  }
  return runs;
}
