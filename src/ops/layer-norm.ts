import type * as tf from '@tensorflow/tfjs';
import { defineOp, expectShape } from './op';

export type LayerNormInputs = { x: tf.Tensor; weight: tf.Tensor; bias?: tf.Tensor };

export interface LayerNormAttributes {
  eps: number;
  /** Divide by the root mean square, and subtract no mean. */
  rms: boolean;
}

const layerNormOp = defineOp<LayerNormInputs, LayerNormAttributes>({
  name: 'layerNorm',
  reference({ x, weight, bias }, { eps, rms }) {
    const centred = rms ? x : x.sub(x.mean(-1, true));
    const y = centred.mul(centred.square().mean(-1, true).add(eps).rsqrt()).mul(weight);
    return bias ? y.add(bias) : y;
  },
});

/** Normalises the last axis. */
export function layerNorm(x: tf.Tensor, options: Omit<LayerNormInputs, 'x'> & Partial<LayerNormAttributes>): tf.Tensor {
  const { weight, bias, eps = 1e-5, rms = false } = options;
  expectShape(x.shape.at(-1) === weight.size, `${weight.size} channels on the last axis`, x);
  return layerNormOp({ x, weight, bias }, { eps, rms });
}
