// A convolution's forward and backward pass on WebGPU, with whatever is fused into it.
import type * as tf from '@tensorflow/tfjs';
import { type Activation, isClamp } from '../gpu/kernels/activations';
import { affineOf, affineSink, type AffineTargets } from '../gpu/kernels/affine';
import { columnsOf, storeTotals, sumRows } from '../gpu/kernels/columns';
import { kernelsFor, suitsPrologue } from '../gpu/kernels/conv-algorithm';
import type { Fusion } from '../gpu/kernels/conv-fusion';
import { type Convolution, isDepthwise } from '../gpu/kernels/convolution';
import { bothGradients, takesBothGradients } from '../gpu/kernels/depthwise/both-gradients';
import { activate, activateGradient } from '../gpu/kernels/elementwise';
import { type FilterSink, plainSink } from '../gpu/kernels/filter-gradient';
import { applyGates, gateGradients } from '../gpu/kernels/gates';
import type { Differentiable, Gradients } from '../gpu/tape';
import { allocateActivation, allocateLike } from '../gpu/tensors';
import { type Width, widthFor } from '../gpu/wgsl';

type Optional = 'bias' | 'gates' | 'gamma' | 'beta' | 'mean' | 'variance' | 'residual';
export type FusedInputs = { x: tf.Tensor; weight: tf.Tensor } & Partial<Record<Optional, tf.Tensor>>;
type Name = keyof FusedInputs;

export interface FusedAttributes {
  inputActivation: Activation;
  eps: number;
  activation: Activation;
}

export const NOTHING_FUSED: FusedAttributes = { inputActivation: 'identity', eps: 0, activation: 'identity' };

/** `input` is x after its activation and gates, where those had a pass of their own. */
type Saved = { weight: tf.Tensor } & Partial<Record<'x' | 'input' | 'gates' | 'affine' | 'slopeAt', tf.Tensor>>;

export type BackwardFromDz = Differentiable<Name>['backward'];

const PARAMETERS = ['weight', 'bias', 'gamma', 'beta'] as const;

/** The access widths of the kernels that write dx and y. */
function widthsOf(convolution: Convolution): Width[] {
  const { inChannels, outChannels, groups } = convolution;
  return [inChannels, outChannels].map((count) => widthFor(isDepthwise(convolution) ? count : count / groups));
}

function activatedInput(x: tf.Tensor, activation: Activation, gates: tf.Tensor | undefined): tf.Tensor {
  const input = allocateLike(x);
  if (gates) applyGates(activation, x, gates, input);
  else activate(activation, x, input);
  return input;
}

export function parameterTargets(gradients: Gradients<Name>): AffineTargets {
  const [dWeight, dBias, dGamma, dBeta] = PARAMETERS.map((name) => gradients.target(name, 1));
  return { dWeight, dBias, dGamma, dBeta };
}

/** Where the filter gradient goes, unless no parameter needs it. */
function filterSink({ weight, affine }: Saved, dz: tf.Tensor, gradients: Gradients<Name>): FilterSink | undefined {
  const targets = parameterTargets(gradients);
  if (affine) return Object.values(targets).some(Boolean) ? affineSink(weight, affine, targets) : undefined;
  const { dWeight, dBias } = targets;
  if (dBias && !dWeight) storeTotals(sumRows(dz, columnsOf(dz)), [dBias]);
  return dWeight && plainSink(dWeight, dBias);
}

function backward(
  convolution: Convolution,
  inputActivation: Activation,
  saved: Saved,
  dz: tf.Tensor,
  gradients: Gradients<Name>,
): void {
  const { x, input, weight, gates, affine } = saved;
  const kernels = kernelsFor(convolution);
  const [inWidth] = widthsOf(convolution);
  const sink = filterSink(saved, dz, gradients);
  const [dx, dGates] = [gradients.target('x', inWidth), gradients.target('gates', 1)];
  if (sink && dx && x && !gates && takesBothGradients(convolution))
    return bothGradients(convolution, { x, activation: inputActivation, weight, affine, dy: dz }, dx, sink);

  const prologue: Fusion = input ? {} : { sourceActivation: inputActivation, gates };
  if (sink) kernels.filterGradient(convolution, input ?? x!, dz, sink, prologue);
  if (gates && (dx || dGates)) {
    // The gates' gradient is a sum over pixels, which no epilogue can take. A fresh dx lends its memory on the way.
    const inPlace = dx && !dx.accumulate;
    const dy = inPlace ? undefined : allocateActivation(x!.shape, inWidth);
    kernels.inputGradient(convolution, dz, weight, dy ? { tensor: dy } : dx!, { sourceAffine: affine });
    gateGradients(inputActivation, { x: x!, gates, dy }, { dx, dGates });
  } else if (dx) {
    const slope: Fusion = inputActivation === 'identity' ? {} : { activation: inputActivation, slopeAt: x };
    kernels.inputGradient(convolution, dz, weight, dx, { sourceAffine: affine, ...slope });
  }
}

/** `shape` is the output's. `fromDz` may replace the backward pass, from the gradient before the activation on. */
export function convolutionPasses(
  convolution: Convolution,
  shape: number[],
  inputs: FusedInputs,
  { inputActivation, eps, activation }: FusedAttributes,
  needs: (name: Name) => boolean,
  fromDz: BackwardFromDz = (dz, saved, gradients) =>
    backward(convolution, inputActivation, saved as Saved, dz, gradients),
): Differentiable<Name> {
  const { x, weight, bias, gates, gamma, beta, mean, variance, residual } = inputs;
  const learns = PARAMETERS.some(needs);
  const hasBackward = learns || needs('x') || needs('gates') || needs('residual');
  const [, outWidth] = widthsOf(convolution);

  const isPrologue = suitsPrologue(convolution, inputActivation, gates !== undefined);
  const input = isPrologue ? undefined : activatedInput(x, inputActivation, gates);
  const affine = gamma && affineOf({ gamma, beta, bias, mean, variance }, eps);
  const output = allocateActivation(shape, outWidth);
  const preActivation = hasBackward && !isClamp(activation) ? allocateActivation(shape, outWidth) : undefined;
  kernelsFor(convolution).convolve(convolution, input ?? x, weight, output, {
    ...(isPrologue && { sourceActivation: inputActivation, gates }),
    ...(affine ? { affine } : { bias }),
    residual,
    activation,
    preActivation,
  });

  const readsX = learns || gates || inputActivation !== 'identity';
  const readsInput = learns && !(needs('x') && !gates && takesBothGradients(convolution));
  const slopeAt = activation === 'identity' ? undefined : (preActivation ?? output);
  return {
    output,
    saved: { x: readsX ? x : undefined, input: readsInput ? input : undefined, weight, gates, affine, slopeAt },
    backward(dy, saved, gradients) {
      const dz = slopeAt ? allocateLike(dy) : dy;
      if (slopeAt) activateGradient(activation, saved.slopeAt, dy, { tensor: dz });
      gradients.give('residual', dz);
      fromDz(dz, saved, gradients);
    },
  };
}
