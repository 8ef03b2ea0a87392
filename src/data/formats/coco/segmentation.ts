import { parseNumber } from '../../sources/numbers';
import { boxAround } from '../boxes';
import { isJsonObject } from '../json-stream';
import type { RawBox } from '../reader';

/** The box around a COCO `segmentation`: polygons, or a run-length encoded mask. */
export function boxOfSegmentation(segmentation: unknown, label: string): RawBox | undefined {
  const points = Array.isArray(segmentation) ? segmentation.flat(2).map(parseNumber) : maskCorners(segmentation);
  return points.length >= 4 && points.every(Number.isFinite) ? boxAround(points, label) : undefined;
}

/** The corners of every run of set pixels. Runs go down the columns, and alternate starting with unset ones. */
function maskCorners(mask: unknown): number[] {
  if (!isJsonObject(mask) || !Array.isArray(mask.size)) return [];
  const height = parseNumber(mask.size[0]);
  const runs =
    typeof mask.counts === 'string' ? decodeRuns(mask.counts) : Array.isArray(mask.counts) ? mask.counts : [];
  const corners: number[] = [];
  let start = 0;
  for (const [index, length] of runs.entries()) {
    if (index % 2 === 1 && length > 0) {
      const last = start + length - 1;
      const [left, right] = [Math.floor(start / height), Math.floor(last / height)];
      corners.push(left, left < right ? 0 : start % height, right + 1, left < right ? height : (last % height) + 1);
    }
    start += length;
  }
  return corners;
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
