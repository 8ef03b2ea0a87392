import type { Box, Sample } from '../../dataset';

/** A box of an edit, clipped to its image. One that the edit left in place keeps its area and outline. */
export function editedBox(given: Omit<Box, 'area' | 'shape'>, sample: Sample): Box[] {
  const same = sample.boxes.find((box) =>
    (['x', 'y', 'width', 'height'] as const).every((side) => box[side] === given[side]),
  );
  if (same) return [{ ...same, ...given }];
  const [x, y] = [Math.max(0, given.x), Math.max(0, given.y)];
  const width = Math.min(given.width - (x - given.x), sample.width - x);
  const height = Math.min(given.height - (y - given.y), sample.height - y);
  return width > 0 && height > 0 ? [{ ...given, x, y, width, height, area: width * height }] : [];
}
