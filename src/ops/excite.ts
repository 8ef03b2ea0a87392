import type * as tf from '@tensorflow/tfjs';
import * as kernels from '../gpu/kernels/excite';
import type { Gradients } from '../gpu/tape';
import { allocate } from '../gpu/tensors';
import { activate } from './activation';
import { type ConvAttributes, convOp } from './conv-ops';
import { reshape } from './layout';
import { defineOp, expectShape } from './op';

export type ExciteOptions = kernels.ExciteWeights & kernels.Excitation;
export type ExciteSaved = Parameters<typeof kernels.exciteGradients>[1];

const POINTWISE: ConvAttributes = { stride: 1, dilation: 1, groups: 1, pads: [0, 0, 0, 0] };

export function exciteTargets(gradients: Gradients<keyof kernels.ExciteWeights>): kernels.ExciteTargets {
  return {
    dReduce: gradients.target('reduce', 1),
    dReduceBias: gradients.target('reduceBias', 1),
    dExpand: gradients.target('expand', 1),
    dExpandBias: gradients.target('expandBias', 1),
  };
}

const exciteOp = defineOp<{ means: tf.Tensor } & kernels.ExciteWeights, kernels.Excitation>({
  name: 'excite',
  composite: true,
  reference({ means, reduce, reduceBias, expand, expandBias }, { activation, gate }) {
    const channels = means.shape[1]!;
    const x = reshape(means, [-1, 1, 1, channels]);
    const hidden = activate(convOp({ x, weight: reduce, bias: reduceBias }, POINTWISE), activation);
    return reshape(activate(convOp({ x: hidden, weight: expand, bias: expandBias }, POINTWISE), gate), [-1, channels]);
  },
  fused({ means, ...weights }, excitation) {
    const output = allocate(means.shape);
    const state = kernels.excite(excitation, means, weights, output);
    return {
      output,
      saved: { ...state, means, reduce: weights.reduce, expand: weights.expand },
      backward(dy, saved, gradients) {
        const targets = { dMeans: gradients.target('means', 1), ...exciteTargets(gradients) };
        kernels.exciteGradients(excitation, saved as ExciteSaved, dy, targets);
      },
    };
  },
});

/**
 * Squeeze-excite's gates, [N, C], from the channels' means: `gate(expand(activation(reduce(means))))`. Both layers are
 * 1 x 1 filters with a bias.
 */
export function excite(means: tf.Tensor, options: ExciteOptions): tf.Tensor {
  const { activation, gate, ...weights } = options;
  const channels = weights.expandBias.size;
  expectShape(means.rank === 2 && means.shape[1] === channels, `means of shape [N, ${channels}]`, means);
  return exciteOp({ means, ...weights }, { activation, gate });
}
