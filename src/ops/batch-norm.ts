import * as tf from '@tensorflow/tfjs';
import { sameShape } from '../common/host-tensor';
import { batchPulls, batchTerms, runningTerms } from '../gpu/kernels/batch-norm';
import { normalise, propagate, sumGradients } from '../gpu/kernels/channel-norm';
import { columnsOf, storeTotals } from '../gpu/kernels/columns';
import { type Differentiable, withoutGradients } from '../gpu/tape';
import { allocateLike, widthOf } from '../gpu/tensors';
import { type Activation, REFERENCE_ACTIVATIONS } from './activation';
import { defineOp, expectShape } from './op';

export type BatchNormInputs = {
  x: tf.Tensor;
  weight: tf.Tensor;
  bias: tf.Tensor;
  runningMean: tf.Variable;
  runningVar: tf.Variable;
  residual?: tf.Tensor;
};

export interface BatchNormAttributes {
  /** Normalise by the batch's statistics and update the running ones. */
  training: boolean;
  momentum: number;
  eps: number;
  activation: Activation;
}

function referenceBatchNorm(inputs: BatchNormInputs, attributes: BatchNormAttributes): tf.Tensor {
  const { x, weight, bias, runningMean, runningVar, residual } = inputs;
  const { training, momentum, eps, activation } = attributes;
  const rows = x.reshape([-1, weight.size]);
  const { mean, variance } = training ? tf.moments(rows, 0) : { mean: runningMean, variance: runningVar };
  if (training) {
    const blend = (running: tf.Variable, value: tf.Tensor): void =>
      running.assign(tf.where(tf.isFinite(variance), running.mul(1 - momentum).add(value.mul(momentum)), running));
    withoutGradients(() => {
      blend(runningMean, mean);
      blend(runningVar, variance.mul(rows.shape[0] / Math.max(rows.shape[0] - 1, 1)));
    });
  }
  const y = x.sub(mean).mul(variance.add(eps).rsqrt().mul(weight)).add(bias);
  return REFERENCE_ACTIVATIONS[activation](residual ? y.add(residual) : y);
}

function fusedBatchNorm(
  inputs: BatchNormInputs,
  attributes: BatchNormAttributes,
): Differentiable<keyof BatchNormInputs> {
  const { x, residual, ...state } = inputs;
  const { training, momentum, eps, activation } = attributes;
  const [layout, width] = [columnsOf(x), widthOf(x)];
  const terms = training ? batchTerms(x, state, { eps, momentum }) : runningTerms(x, state, eps);
  const output = allocateLike(x);
  normalise({ layout, activation, x, terms, residual }, output);
  const isLinear = activation === 'identity';
  return {
    output,
    saved: { x, terms, residual: isLinear ? undefined : residual },
    backward(dy, saved, gradients) {
      const normalisation = { layout, activation, x: saved.x, terms: saved.terms, residual: saved.residual };
      if (isLinear) gradients.give('residual', dy);
      const targets = {
        dx: gradients.target('x', width),
        dResidual: isLinear ? undefined : gradients.target('residual', width),
      };
      const [dWeight, dBias] = [gradients.target('weight', 1), gradients.target('bias', 1)];
      if (!training) return storeTotals(sumGradients(normalisation, dy, targets), [dBias, dWeight]);
      const pulls = batchPulls(saved.x, saved.terms, sumGradients(normalisation, dy), { dWeight, dBias });
      propagate(normalisation, dy, pulls, targets);
    },
  };
}

const batchNormOp = defineOp<BatchNormInputs, BatchNormAttributes>({
  name: 'batchNorm',
  reference: referenceBatchNorm,
  fused: fusedBatchNorm,
});

/** `activation(batchNorm(x) + residual)` over the last axis, with PyTorch's defaults. */
export function batchNorm(x: tf.Tensor, options: Omit<BatchNormInputs, 'x'> & Partial<BatchNormAttributes>): tf.Tensor {
  const { training = false, momentum = 0.1, eps = 1e-5, activation = 'identity', ...inputs } = options;
  expectShape(x.shape.at(-1) === inputs.weight.size, `${inputs.weight.size} channels on the last axis`, x);
  if (inputs.residual)
    expectShape(sameShape(inputs.residual.shape, x.shape), `a residual of shape [${x.shape}]`, inputs.residual);
  return batchNormOp({ x, ...inputs }, { training, momentum, eps, activation });
}
