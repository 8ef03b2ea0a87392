// Optimizer steps work on flat buffers, each of which holds many parameters side by side.
//
//   weights, gradients, slots   | parameter 0 ....0000 | parameter 1 .........00 | 2 ..000 |    zeros pad to a block
//   owners                      |   0    |   0    |   1    |   1    |   1    |   2    |         one entry a block
//
// block     64 floats, the alignment of a storage binding
// slot      state of one value for each weight: a moment, or the EMA
// sweep     a kernel that visits every weight once
// control   a few numbers that say whether this step applies, and how its gradients are scaled
import type * as tf from '@tensorflow/tfjs';

export const BLOCK = 64;
export const BLOCK_VECTORS = BLOCK / 4;

export type Rule =
  | 'adamw'
  | 'adam'
  | 'sgd'
  | 'rmsprop'
  | 'adagrad'
  | 'radam'
  | 'lamb'
  | 'lars'
  | 'adamp'
  | 'sgdp'
  | 'adabelief'
  | 'madgrad'
  | 'novograd';

export interface Hyperparameters {
  lr: number;
  /** Adam's first beta, or the momentum. */
  momentum: number;
  /** Adam's second beta, or RMSprop's alpha. */
  smoothing: number;
  eps: number;
  dampening: number;
  nesterov: boolean;
  /** 0 for no clipping. */
  largestNorm: number;
  emaDecay: number;
  /** The rule's other options, with flags as 0 or 1. */
  own: Record<string, number>;
}

/** `origin` holds the weights that MADGRAD started from. */
export type Slot = 'first' | 'second' | 'origin' | 'average';

export type FlatState = Record<'weights' | 'gradients', tf.Tensor> & { [Name in Slot]?: tf.Tensor };

export interface Tables {
  /** Each block's parameter. */
  owners: tf.Tensor;
  /** For each parameter: its learning rate's scale (negative to leave it alone), weight decay, first and end block. */
  settings: tf.Tensor;
  control: tf.Tensor;
}
