import type * as tf from '@tensorflow/tfjs';
import * as ops from '../../ops';
import { halve } from '../layers/halving';
import { patchGrid } from '../layers/sizing';
import { asMap, indexTable } from '../layers/tables';
import type { Size } from '../resample';

export const PYRAMID_STRIDES = [8, 16, 32];

/**
 * Maps at strides 8, 16 and 32 from one grid of patches, whatever their size. Each cell of the finest takes the patch
 * under its centre, and the others are its means. Nothing is learnt here, so the state dict stays timm's.
 */
export function simplePyramid(patches: tf.Tensor, patchSize: number, image: Size): tf.Tensor[] {
  const grid = patchGrid(image, patchSize);
  const [stride] = PYRAMID_STRIDES;
  const [height, width] = image.map((length) => Math.ceil(length / stride));
  const patchAt = (cell: number, axis: number): number =>
    Math.min(Math.floor(((cell + 0.5) * stride) / patchSize), grid[axis] - 1);
  const rows = indexTable(
    ['pyramid', image, patchSize],
    height * width,
    (cell) => patchAt(Math.floor(cell / width), 0) * grid[1] + patchAt(cell % width, 1),
  );
  const finest = asMap(ops.gatherRows(patches, rows), [height, width]);
  const middle = halve(finest);
  return [finest, middle, halve(middle)];
}
