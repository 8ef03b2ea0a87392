import * as tf from '@tensorflow/tfjs';
import { type Activation, REFERENCE_ACTIVATIONS } from './activation';
import { defineOp, expectShape } from './op';

export type GroupNormInputs = { x: tf.Tensor; weight: tf.Tensor; bias: tf.Tensor };

export interface GroupNormAttributes {
  groups: number;
  eps: number;
  activation: Activation;
}

const groupNormOp = defineOp<GroupNormInputs, GroupNormAttributes>({
  name: 'groupNorm',
  reference({ x, weight, bias }, { groups, eps, activation }) {
    const grouped = x.reshape([x.shape[0], -1, groups, weight.size / groups]);
    const centred = grouped.sub(grouped.mean([1, 3], true));
    const normalised = centred.mul(tf.rsqrt(centred.square().mean([1, 3], true).add(eps)));
    return REFERENCE_ACTIVATIONS[activation](normalised.reshape(x.shape).mul(weight).add(bias));
  },
});

/** `activation(groupNorm(x))` of NHWC images. */
export function groupNorm(
  x: tf.Tensor,
  options: Omit<GroupNormInputs, 'x'> & Partial<GroupNormAttributes> & { groups: number },
): tf.Tensor {
  const { weight, bias, groups, eps = 1e-5, activation = 'identity' } = options;
  expectShape(
    x.shape.at(-1) === weight.size && weight.size % groups === 0,
    `${weight.size} channels in ${groups} equal groups`,
    x,
  );
  return groupNormOp({ x, weight, bias }, { groups, eps, activation });
}
