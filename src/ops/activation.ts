import * as tf from '@tensorflow/tfjs';
import type { Activation } from '../gpu/kernels/activations';
import * as kernels from '../gpu/kernels/elementwise';
import { allocateLike, widthOf } from '../gpu/tensors';
import { defineOp } from './op';

export type { Activation };

const hardSigmoid = (z: tf.Tensor): tf.Tensor => z.div(6).add(0.5).clipByValue(0, 1);

export const REFERENCE_ACTIVATIONS: Record<Activation, (z: tf.Tensor) => tf.Tensor> = {
  identity: (z) => z,
  relu: (z) => tf.relu(z),
  relu6: (z) => tf.relu6(z),
  silu: (z) => z.mul(z.sigmoid()),
  gelu: (z) => z.mul(z.div(Math.SQRT2).erf().add(1)).div(2),
  gelu_tanh: (z) =>
    z.mul(
      z
        .mul(z.square().mul(0.044715).add(1))
        .mul(Math.sqrt(8 / Math.PI))
        .sigmoid(),
    ),
  quick_gelu: (z) => z.mul(z.mul(1.702).sigmoid()),
  hard_swish: (z) => z.mul(hardSigmoid(z)),
  hard_sigmoid: hardSigmoid,
  sigmoid: (z) => tf.sigmoid(z),
  exp: (z) => tf.exp(z),
};

const activateOp = defineOp<{ x: tf.Tensor }, { activation: Activation }>({
  name: 'activate',
  reference: ({ x }, { activation }) => REFERENCE_ACTIVATIONS[activation](x),
  fused({ x }, { activation }) {
    const output = allocateLike(x);
    kernels.activate(activation, x, output);
    return {
      output,
      saved: { x },
      backward: (dy, saved, gradients) =>
        kernels.activateGradient(activation, saved.x, dy, gradients.target('x', widthOf(x))!),
    };
  },
  canFuse: ({ x }) => x.rank > 0,
});

/** Applies an activation, by timm's name for it. `identity` returns `x` itself. */
export function activate(x: tf.Tensor, activation: Activation): tf.Tensor {
  return activation === 'identity' ? x : activateOp({ x }, { activation });
}
