import type * as tf from '@tensorflow/tfjs';
import * as kernels from '../gpu/kernels/layer-norm';
import { allocateLike } from '../gpu/tensors';
import { affineTargets, defineOp, expectShape } from './op';

export type LayerNormInputs = { x: tf.Tensor; weight: tf.Tensor; bias?: tf.Tensor };

export interface LayerNormAttributes {
  eps: number;
}

const layerNormOp = defineOp<LayerNormInputs, LayerNormAttributes>({
  name: 'layerNorm',
  reference({ x, weight, bias }, { eps }) {
    const centred = x.sub(x.mean(-1, true));
    const y = centred.mul(centred.square().mean(-1, true).add(eps).rsqrt()).mul(weight);
    return bias ? y.add(bias) : y;
  },
  fused(inputs, { eps }) {
    const output = allocateLike(inputs.x);
    return {
      output,
      saved: { x: inputs.x, weight: inputs.weight, moments: kernels.layerNorm(inputs, eps, output) },
      backward: (dy, { x, weight, moments }, gradients) =>
        kernels.layerNormGradients({ x, weight, moments, dy }, affineTargets(gradients, x)),
    };
  },
});

/** Normalises the last axis. */
export function layerNorm(x: tf.Tensor, options: Omit<LayerNormInputs, 'x'> & Partial<LayerNormAttributes>): tf.Tensor {
  const { weight, bias, eps = 1e-5 } = options;
  expectShape(x.shape.at(-1) === weight.size, `${weight.size} channels on the last axis`, x);
  return layerNormOp({ x, weight, bias }, { eps });
}
