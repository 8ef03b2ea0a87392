import type * as tf from '@tensorflow/tfjs';
import { defineOp } from './op';

export type ScaleAddInputs = { x: tf.Tensor; scale?: tf.Tensor; addend?: tf.Tensor };

const scaleAddOp = defineOp<ScaleAddInputs>({
  name: 'scaleAdd',
  reference({ x, scale, addend }) {
    const scaled = scale ? x.mul(scale) : x;
    return addend ? scaled.add(addend) : scaled;
  },
});

/** `x * scale + addend` in one pass. Both broadcast to `x` as in NumPy; without a scale it is a plain sum. */
export function scaleAdd(x: tf.Tensor, scale: tf.Tensor | undefined, addend: tf.Tensor | undefined): tf.Tensor {
  return scale || addend ? scaleAddOp({ x, scale, addend }, {}) : x;
}

export function add(x: tf.Tensor, addend: tf.Tensor): tf.Tensor {
  return scaleAdd(x, undefined, addend);
}

export function multiply(x: tf.Tensor, scale: tf.Tensor): tf.Tensor {
  return scaleAdd(x, scale, undefined);
}
