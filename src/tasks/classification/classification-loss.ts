import * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../../common/errors';
import { countClasses, type Sample } from '../../data/dataset';
import * as ops from '../../ops';
import type { ImageClassifierConfig } from './classifier-schema';

/** Takes logits and float targets, both [N, classes]. Anything but a scalar is averaged. */
export type LossFunction = (logits: tf.Tensor2D, targets: tf.Tensor2D) => tf.Tensor;

/** As `LossFunction`, under AutoTimm's name. The built-in one also takes class indices [N] as targets. */
export type Criterion = { call(logits: tf.Tensor, targets: tf.Tensor): tf.Tensor }['call'];

export interface LossSettings {
  name: ImageClassifierConfig['lossFn'];
  multiLabel: boolean;
  labelSmoothing: number;
  classWeights?: number[];
}

/** Whether a loss scores each class by itself, with a sigmoid and not a softmax. */
export function isBinary({ name, multiLabel }: Pick<LossSettings, 'name' | 'multiLabel'>): boolean {
  return name === undefined || name === 'focal' ? multiLabel : name !== 'cross_entropy';
}

/** The built-in losses, with the values of PyTorch's `CrossEntropyLoss` and `BCEWithLogitsLoss`. */
export function classificationLoss(logits: tf.Tensor2D, targets: tf.Tensor2D, settings: LossSettings): tf.Scalar {
  const classWeights = settings.classWeights && tf.tensor1d(settings.classWeights);
  const options = { labelSmoothing: settings.labelSmoothing, classWeights };
  if (settings.name === 'focal') return focalLoss(logits, targets, isBinary(settings), options);
  if (isBinary(settings)) return ops.binaryCrossEntropy(logits, targets, options);
  const loss = ops.crossEntropy(logits, targets, options);
  // Given labels, PyTorch divides by the weights of the batch's classes. The op, given probabilities, divides by N.
  return classWeights ? loss.div(targets.mul(classWeights).sum(1).mean().maximum(1e-30)) : loss;
}

/** What `classificationLoss` divides a batch's summed loss by. */
export function lossDivisor(samples: readonly Sample[], settings: LossSettings): number {
  const { classWeights, name } = settings;
  if (!classWeights || name === 'focal' || isBinary(settings)) return samples.length;
  return samples.flatMap(({ labels }) => labels).reduce((sum, label) => sum + classWeights[label], 0);
}

/** Moves targets towards an even spread: over the classes, or if `binary` between present and absent. */
export function smoothTargets<T extends tf.Tensor>(targets: T, labelSmoothing: number, binary: boolean): T {
  if (labelSmoothing === 0) return targets;
  return targets.mul(1 - labelSmoothing).add(labelSmoothing / (binary ? 2 : targets.shape[1]!));
}

/** Cross-entropy times (1 - p)², from Lin et al. (2017). */
function focalLoss(logits: tf.Tensor, targets: tf.Tensor, binary: boolean, options: ops.LossOptions): tf.Scalar {
  const { labelSmoothing = 0, classWeights = 1 } = options;
  const truth = smoothTargets(targets, labelSmoothing, binary);
  const term = (logP: tf.Tensor): tf.Tensor => tf.sub(1, logP.exp()).square().mul(logP).neg();
  if (!binary) return term(tf.logSoftmax(logits)).mul(truth).mul(classWeights).sum(1).mean();
  const present = term(tf.logSigmoid(logits)).mul(truth).mul(classWeights);
  return present.add(term(tf.logSigmoid(logits.neg())).mul(tf.sub(1, truth))).mean();
}

/** The option `classWeights` as one number per class. `balanced` needs training images. */
export function resolveClassWeights(
  given: ImageClassifierConfig['classWeights'],
  { classes, binary, samples }: { classes: readonly string[]; binary: boolean; samples: readonly Sample[] },
): number[] | undefined {
  if (given === undefined) return undefined;
  if (given === 'balanced') {
    if (samples.length === 0) return undefined;
    const total = samples.length;
    const weigh = (count: number): number => (binary ? (total - count) / count : total / (classes.length * count));
    return countClasses(samples, classes.length).map((count) => (count > 0 && count < total ? weigh(count) : 1));
  }
  if (Array.isArray(given)) {
    if (given.length === classes.length) return given;
    throw new TabtrainError(
      'invalid-config',
      `Expected ${classes.length} classWeights, one per class, but received ${given.length}.`,
    );
  }
  const unknown = Object.keys(given).find((name) => !classes.includes(name));
  if (unknown !== undefined) {
    throw new TabtrainError('invalid-config', `classWeights names "${unknown}", which is not a class of the data.`);
  }
  return classes.map((name) => (Object.hasOwn(given, name) ? given[name] : 1));
}
