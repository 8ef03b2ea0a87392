import type * as tf from '@tensorflow/tfjs';
import type { Backbone } from '../../../backbones';
import type { ClassificationHead } from '../classification-head';
import type { ImageClassifierConfig } from '../classifier-schema';

/** What the linear probe needs of a classifier. */
export interface ProbedModel {
  readonly config: ImageClassifierConfig;
  readonly backbone: Backbone;
  readonly head: ClassificationHead;
  readonly classes: readonly string[];
  readonly multiLabel: boolean;
  readonly isBinary: boolean;
  readonly lossWeights?: readonly number[];
  loss(logits: tf.Tensor, targets: tf.Tensor2D): tf.Scalar;
}
