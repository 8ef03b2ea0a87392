import * as tf from '@tensorflow/tfjs';
import { sameShape } from '../common/host-tensor';
import { type LossInputs, type LossKind, meanLoss, meanLossGradient } from '../gpu/kernels/losses';
import type { Differentiable } from '../gpu/tape';
import { defineOp, expectShape } from './op';

export interface LossOptions {
  labelSmoothing?: number;
  /** One weight a class: PyTorch's `weight` for cross-entropy, and its `pos_weight` for the binary kind. */
  classWeights?: tf.Tensor;
}

function fusedLoss(kind: LossKind, inputs: LossInputs, labelSmoothing: number): Differentiable<keyof LossInputs> {
  const { loss, ...saved } = meanLoss(kind, inputs, labelSmoothing);
  return {
    output: loss,
    saved,
    backward(dy, { slopes, divisor }, gradients) {
      const dLogits = gradients.target('logits', 1);
      if (dLogits) meanLossGradient({ dy, slopes, divisor }, dLogits);
    },
  };
}

const crossEntropyOp = defineOp<LossInputs, { labelSmoothing: number }>({
  name: 'crossEntropy',
  reference({ logits, targets, classWeights }, { labelSmoothing }) {
    const classes = logits.shape[1]!;
    const hard = targets.rank === 1;
    const truth = hard
      ? targets
          .reshape([-1, 1])
          .equal(tf.range(0, classes, 1, 'int32'))
          .toFloat()
      : targets;
    const weights = classWeights ?? tf.ones([classes]);
    const smoothed = truth.mul(1 - labelSmoothing).add(labelSmoothing / classes);
    const total = tf.logSoftmax(logits).mul(smoothed.mul(weights)).sum().neg();
    return total.div(hard ? truth.mul(weights).sum().maximum(1e-30) : logits.shape[0]);
  },
  fused: (inputs, { labelSmoothing }) => fusedLoss('crossEntropy', inputs, labelSmoothing),
});

const binaryCrossEntropyOp = defineOp<LossInputs, { labelSmoothing: number }>({
  name: 'binaryCrossEntropy',
  reference({ logits, targets, classWeights }, { labelSmoothing }) {
    const truth = targets.mul(1 - labelSmoothing).add(labelSmoothing / 2);
    const positive = tf.softplus(logits.neg()).mul(classWeights ? truth.mul(classWeights) : truth);
    return positive.add(tf.softplus(logits).mul(tf.sub(1, truth))).mean();
  },
  fused: (inputs, { labelSmoothing }) => fusedLoss('binaryCrossEntropy', inputs, labelSmoothing),
});

/** PyTorch's mean cross-entropy of logits [N, K] against int32 labels [N] or probabilities [N, K]. */
export function crossEntropy(logits: tf.Tensor, targets: tf.Tensor, options: LossOptions = {}): tf.Scalar {
  const { labelSmoothing = 0, classWeights } = options;
  const fits = sameShape(targets.shape, targets.dtype === 'int32' ? [logits.shape[0]] : logits.shape);
  expectShape(logits.rank === 2 && fits, `int32 labels or float probabilities for logits [${logits.shape}]`, targets);
  return crossEntropyOp({ logits, targets, classWeights }, { labelSmoothing }) as tf.Scalar;
}

/** PyTorch's mean binary cross-entropy of logits [N, K] against float targets [N, K]. */
export function binaryCrossEntropy(logits: tf.Tensor, targets: tf.Tensor, options: LossOptions = {}): tf.Scalar {
  const { labelSmoothing = 0, classWeights } = options;
  const fits = targets.dtype === 'float32' && sameShape(targets.shape, logits.shape);
  expectShape(logits.rank === 2 && fits, `float targets for logits [${logits.shape}]`, targets);
  return binaryCrossEntropyOp({ logits, targets, classWeights }, { labelSmoothing }) as tf.Scalar;
}
