import type * as tf from '@tensorflow/tfjs';
import type { Binding } from '../../launch';
import { allocate, allocateActivation, clear } from '../../tensors';
import type { Width } from '../../wgsl';
import type { Fusion } from '../conv-fusion';
import { filterRows } from '../convolution';
import type { Problem } from './problem';

export interface Operands {
  source: tf.Tensor;
  /** The weight, or dy in the filter pass. */
  other: tf.Tensor;
  result: Binding;
  fusion: Fusion;
  withTotals?: boolean;
}

/** Zeros in the form of the `real` operands, but of this problem's size, for autotuning to time. */
export function blankOperands(problem: Problem, real: Operands): Operands {
  const { pass, convolution, splits, sourceWidth, columnWidth } = problem;
  const { batch, inHeight, inWidth, inChannels, outHeight, outWidth, outChannels } = convolution;
  const blank = (shape: number[], width: Width): tf.Tensor =>
    // Matrices stay float32 under mixed precision.
    clear(real.source.rank > 2 ? allocateActivation(shape, width) : allocate(shape));
  const x = (): tf.Tensor =>
    blank([batch, inHeight, inWidth, inChannels], pass === 'input' ? columnWidth : sourceWidth);
  const y = (): tf.Tensor =>
    blank([batch, outHeight, outWidth, outChannels], pass === 'input' ? sourceWidth : columnWidth);
  const weight = (): tf.Tensor => clear(allocate([splits, (filterRows(convolution) + 1) * outChannels]));
  const [source, other, result] = { forward: [x, weight, y], input: [y, weight, x], filter: [x, y, weight] }[pass];
  const alike = (tensor?: tf.Tensor): tf.Tensor | undefined => tensor && clear(allocate(tensor.shape));
  const { gates, sourceAffine, bias, affine, residual, preActivation, slopeAt, resultGates, dMeans } = real.fusion;
  const fusion = {
    ...real.fusion,
    gates: alike(gates),
    resultGates: alike(resultGates),
    dMeans: alike(dMeans),
    sourceAffine: alike(sourceAffine),
    bias: alike(bias),
    affine: alike(affine),
    residual: residual && result(),
    preActivation: preActivation && result(),
    slopeAt: slopeAt && result(),
  };
  const accumulate = real.result.accumulate && false;
  return { ...real, source: source(), other: other(), result: { tensor: result(), accumulate }, fusion };
}
