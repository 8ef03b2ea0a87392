import { BOX_FORMATS, type BoxFormat } from '../reading/dataset-reading';
import { DatasetQuestionError } from '../question';
import type { RawBox } from './reader';

const DESCRIPTIONS: Record<BoxFormat, string> = {
  xyxy: 'Left, top, right, bottom',
  xywh: 'Left, top, width, height',
  cxcywh: 'Centre x, centre y, width, height',
  xxyy: 'Left, right, top, bottom',
  yxyx: 'Top, left, bottom, right',
};

/** Corners given in the wrong order, or a size dragged backwards, still mark the same rectangle. */
export function boxFrom([a, b, c, d]: readonly number[], format: BoxFormat, label: string): RawBox {
  const [width, height] = format === 'xyxy' ? [c - a, d - b] : [c, d];
  const [x, y] = format === 'cxcywh' ? [a - c / 2, b - d / 2] : [a, b];
  return {
    x: x + Math.min(0, width),
    y: y + Math.min(0, height),
    width: Math.abs(width),
    height: Math.abs(height),
    label,
  };
}

/** The box around points given as x, y, x, y and so on. */
export function boxAround(points: readonly number[], label: string): RawBox {
  const corners = [Infinity, Infinity, -Infinity, -Infinity];
  points.forEach((value, index) => {
    const axis = index % 2;
    corners[axis] = Math.min(corners[axis], value);
    corners[axis + 2] = Math.max(corners[axis + 2], value);
  });
  return boxFrom(corners, 'xyxy', label);
}

/** The upright box around one that CVAT turned about its centre. */
export function boxAroundTurned(box: RawBox, degrees: number): RawBox {
  if (!degrees) return box;
  const [cos, sin] = [Math.cos, Math.sin].map((part) => Math.abs(part((degrees * Math.PI) / 180)));
  const { x, y, width, height, label } = box;
  return boxFrom(
    [x + width / 2, y + height / 2, width * cos + height * sin, width * sin + height * cos],
    'cxcywh',
    label,
  );
}

/** Whether boxes are in fractions of their images: as pixels, none would reach past the first two. */
export function areFractions(boxes: readonly RawBox[]): boolean {
  return (
    boxes.every((box) => box.x + box.width < 2 && box.y + box.height < 2) &&
    boxes.some((box) => !Number.isInteger(box.width) || !Number.isInteger(box.height))
  );
}

export function boxFormatQuestion(
  path: string,
  example: readonly number[],
  formats: readonly BoxFormat[] = BOX_FORMATS.slice(0, 3),
): DatasetQuestionError {
  return new DatasetQuestionError({
    text: `${path} does not say what the four numbers of a box, such as ${example.join(', ')}, mean.`,
    choices: formats.map((boxFormat) => ({ label: DESCRIPTIONS[boxFormat], options: { boxFormat } })),
  });
}
