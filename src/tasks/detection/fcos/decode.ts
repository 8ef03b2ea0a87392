import * as tf from '@tensorflow/tfjs';
import * as ops from '../../../ops';
import { gridsOf, type Grid, type LevelOutput } from './grid';
import type { Candidates } from '../select-detections';

/** The levels' maps, each [N, height, width, channels], as [N, points, channels]. */
export function joinPoints(maps: readonly tf.Tensor[]): tf.Tensor {
  const rows = maps.map((map) => {
    const [, height, width, channels] = map.shape;
    return ops.reshape(map, [-1, height * width, channels]);
  });
  return ops.concat(rows, 1);
}

/** [points, 4], from four values for each point. */
function pointTable(grids: readonly Grid[], valuesAt: (x: number, y: number, stride: number) => number[]): tf.Tensor {
  const rows = grids.flatMap(({ stride, width, height }) =>
    Array.from({ length: width * height }, (_, cell) =>
      valuesAt(((cell % width) + 0.5) * stride, (Math.floor(cell / width) + 0.5) * stride, stride),
    ),
  );
  return tf.tensor2d(rows.flat(), [rows.length, 4]);
}

/**
 * Each point's box and scores. A score is the geometric mean of class probability and centerness. Validation,
 * `predict` and the exported graphs all decode here, so it calls only `ops` on what depends on the image.
 */
export function decodeLevels(levels: readonly LevelOutput[]): Candidates<tf.Tensor> {
  return tf.tidy(() => {
    const grids = gridsOf(levels);
    const joined = (name: 'classLogits' | 'distances' | 'centerness'): tf.Tensor =>
      joinPoints(levels.map((level) => level[name]));
    const centres = pointTable(grids, (x, y) => [x, y, x, y]);
    const steps = pointTable(grids, (_x, _y, stride) => [-stride, -stride, stride, stride]);
    const probabilities = ops.activate(joined('classLogits'), 'sigmoid');
    const centerness = ops.activate(joined('centerness'), 'sigmoid');
    return {
      boxes: ops.add(ops.multiply(joined('distances'), steps), centres),
      scores: ops.sqrt(ops.multiply(probabilities, centerness)),
    };
  });
}
