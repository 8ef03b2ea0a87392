import * as tf from '@tensorflow/tfjs';
import { expect } from 'vitest';
import { fcosLoss } from '../../../../ops/fcos-loss';
import { assignTargets, defaultRanges } from '../assign-targets';
import reference from '../fixtures/torchvision.json';

let end = 0;
export const grids = reference.strides.map((stride) => {
  const [height, width] = [reference.height, reference.width].map((length) => Math.ceil(length / stride));
  return { stride, height, width, start: (end += height * width) - height * width };
});

export const lossCases = Object.entries(reference.losses);

export function assign(images, options = {}) {
  const boxes = images.map((rows) => rows.map((row) => ({ corners: row.slice(0, 4), label: row[4] })));
  return assignTargets(boxes, { grids, ranges: defaultRanges(reference.strides, 640), radius: 1.5, ...options });
}

/** The three losses, and the gradients of their sum weighted by `seeds`, for outputs laid out as [N, points, channels]. */
export async function lossesAndGradients(
  outputs,
  { values, shape, totalWeight },
  { seeds = [1, 1, 1], ...options } = {},
) {
  const { value, grads } = tf.tidy(() => {
    const inputs = outputs.map((flat) => tf.tensor(flat).reshape([shape[0], shape[1], -1]));
    return tf.valueAndGrads((...joined) => {
      const levels = grids.map(({ height, width, start }) => {
        const [classLogits, distances, centerness] = joined.map((rows) =>
          rows.slice([0, start], [-1, height * width]).reshape([shape[0], height, width, -1]),
        );
        return { classLogits, distances, centerness };
      });
      const normaliser = Math.max(1, totalWeight);
      return fcosLoss(levels, tf.tensor(values, shape), { alpha: 0.25, gamma: 2, normaliser, ...options });
    })(inputs, tf.tensor(seeds));
  });
  const [losses, ...gradients] = await Promise.all([value, ...grads].map((tensor) => tensor.data()));
  tf.dispose([value, grads]);
  return { losses, gradients };
}

export function expectSameResults(actual, expected) {
  const close = (values, wanted) => {
    expect(values.length).toBe(wanted.length);
    const pairs = Array.from(values, (value, index) => ({ index, value, wanted: wanted[index] }));
    expect(
      pairs.filter((pair) => !(Math.abs(pair.value - pair.wanted) <= 1e-4 * Math.abs(pair.wanted) + 1e-7)),
    ).toEqual([]);
  };
  close(actual.losses, expected.losses);
  actual.gradients.forEach((gradient, index) => close(gradient, expected.gradients[index]));
}
