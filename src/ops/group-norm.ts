import * as tf from '@tensorflow/tfjs';
import { normalise, propagate, sumGradients } from '../gpu/kernels/channel-norm';
import { columnsBySample } from '../gpu/kernels/columns';
import { groupPulls, groupTerms } from '../gpu/kernels/group-norm';
import { allocateLike } from '../gpu/tensors';
import { type Activation, REFERENCE_ACTIVATIONS } from './activation';
import { affineTargets, defineOp, expectShape } from './op';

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
  fused({ x, weight, bias }, { groups, eps, activation }) {
    const layout = columnsBySample(x);
    const terms = groupTerms(x, { weight, bias }, groups, eps);
    const output = allocateLike(x);
    normalise({ layout, activation, x, terms }, output);
    return {
      output,
      saved: { x, terms, weight },
      backward(dy, saved, gradients) {
        const normalisation = { layout, activation, x: saved.x, terms: saved.terms };
        const { dx, ...targets } = affineTargets(gradients, x);
        const pulls = groupPulls(
          { ...normalisation, weight: saved.weight },
          groups,
          sumGradients(normalisation, dy),
          targets,
        );
        propagate(normalisation, dy, pulls, { dx });
      },
    };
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
