import * as tf from '@tensorflow/tfjs';
import { sameShape } from '../common/host-tensor';
import { suitsSampleSums } from '../gpu/kernels/conv-algorithm';
import type { Excitation, ExciteWeights } from '../gpu/kernels/excite';
import { activate, type Activation } from './activation';
import { gateChannels, scaleAdd } from './arithmetic';
import { batchNorm, type BatchNormInputs } from './batch-norm';
import { type ConvAttributes, type ConvInputs, convOp, layoutOf, linearOp } from './conv-ops';
import { convolutionPasses, type FusedAttributes, type FusedInputs } from './conv-passes';
import { excite, type ExciteOptions } from './excite';
import { excitedPasses } from './excited-passes';
import { defineOp, expectShape } from './op';
import { activatedPool } from './pool';
import { type Padding, resolvePadding } from './window';

export type { ConvAttributes, ConvInputs };

export interface ConvOptions {
  bias?: tf.Tensor;
  stride?: number;
  padding?: Padding;
  dilation?: number;
  groups?: number;
}

/** Batch norm by its running statistics, which get no gradient. */
export type FrozenNorm = Omit<BatchNormInputs, 'x' | 'residual'> & { eps: number };

/**
 * The element-wise layers around a convolution or linear layer, which its kernels run without passes of their own:
 * `activation(norm(layer(inputActivation(x) * gates)) + residual)`.
 */
export type Fusion = {
  inputActivation?: Activation;
  /** A factor for each channel of each sample, [N, C], or the squeeze-excite that gives them from the activated x. */
  gates?: tf.Tensor | ExciteOptions;
  residual?: tf.Tensor;
  activation?: Activation;
} & (
  { norm?: FrozenNorm; scale?: undefined } | { norm?: undefined; /** A factor for each channel. */ scale?: tf.Tensor }
);

/** A linear layer has no `window`. */
type LayerAttributes = FusedAttributes & { window?: ConvAttributes };

const fusedLayerOp = defineOp<FusedInputs, LayerAttributes>({
  name: 'fusedLayer',
  composite: true,
  reference({ x, weight, bias, gates, gamma, beta, mean, variance, residual }, attributes) {
    const { inputActivation, window, eps, activation } = attributes;
    const inputs = { x: gateChannels(activate(x, inputActivation), gates), weight, bias };
    const y = window ? convOp(inputs, window) : linearOp(inputs, {});
    if (!beta) return activate(scaleAdd(y, gamma, residual), activation);
    const statistics = { runningMean: mean as tf.Variable, runningVar: variance as tf.Variable };
    return batchNorm(y, { weight: gamma!, bias: beta, ...statistics, eps, residual, activation });
  },
  fused: (inputs, { window, ...attributes }, needs) =>
    convolutionPasses(...layoutOf(inputs, window), inputs, attributes, needs),
});

const excitedLayerOp = defineOp<FusedInputs & ExciteWeights, LayerAttributes & { excitation: Excitation }>({
  name: 'excitedLayer',
  composite: true,
  reference({ reduce, reduceBias, expand, expandBias, ...inputs }, { excitation, ...attributes }) {
    const means = activatedPool(inputs.x, attributes.inputActivation);
    const gates = excite(means, { reduce, reduceBias, expand, expandBias, ...excitation });
    return fusedLayerOp({ ...inputs, gates }, attributes);
  },
  fused: (inputs, { window, ...attributes }, needs) =>
    excitedPasses(...layoutOf(inputs, window), inputs, attributes, needs),
  canFuse: (inputs, { window, inputActivation }) =>
    Boolean(window && inputs.gamma) && suitsSampleSums(layoutOf(inputs, window)[0], inputActivation),
});

function fusedLayer(layer: ConvInputs, window: ConvAttributes | undefined, fusion: Fusion): tf.Tensor {
  const { inputActivation = 'identity', gates, norm, scale, residual, activation = 'identity' } = fusion;
  const [{ inChannels, outChannels }, shape] = layoutOf(layer, window);
  const gamma = norm?.weight ?? scale;
  if (gamma) expectShape(gamma.size === outChannels, `a scale for each of ${outChannels} channels`, gamma);
  if (residual) expectShape(sameShape(residual.shape, shape), `a residual of shape [${shape}]`, residual);
  const inputs = { ...layer, gamma, beta: norm?.bias, mean: norm?.runningMean, variance: norm?.runningVar, residual };
  const attributes = { window, inputActivation, eps: norm?.eps ?? 0, activation };
  if (gates && !(gates instanceof tf.Tensor)) {
    const { activation: hidden, gate, ...weights } = gates;
    expectShape(
      weights.expandBias.size === inChannels,
      `a gate for each of ${inChannels} channels`,
      weights.expandBias,
    );
    return excitedLayerOp({ ...inputs, ...weights }, { ...attributes, excitation: { activation: hidden, gate } });
  }
  const gatesShape = [layer.x.shape[0], inChannels];
  if (gates) expectShape(sameShape(gates.shape, gatesShape), `gates of shape [${gatesShape}]`, gates);
  return fusedLayerOp({ ...inputs, gates }, attributes);
}

/** Convolves NHWC images with a filter of shape [height, width, inChannels / groups, outChannels]. */
export function conv2d(x: tf.Tensor, weight: tf.Tensor, options: ConvOptions = {}, fusion?: Fusion): tf.Tensor {
  const { bias, stride = 1, padding = 0, dilation = 1, groups = 1 } = options;
  const channels = weight.shape[2]! * groups;
  expectShape(x.rank === 4 && x.shape[3] === channels, `NHWC images of ${channels} channels`, x);
  const window = { stride, dilation, groups, pads: resolvePadding(padding, x, weight.shape, stride, dilation) };
  return fusion ? fusedLayer({ x, weight, bias }, window, fusion) : convOp({ x, weight, bias }, window);
}

/** Multiplies the last axis by a weight of shape [inFeatures, outFeatures]. */
export function linear(
  x: tf.Tensor,
  weight: tf.Tensor,
  { bias }: { bias?: tf.Tensor } = {},
  fusion?: Fusion,
): tf.Tensor {
  expectShape(x.shape.at(-1) === weight.shape[0], `${weight.shape[0]} features on the last axis`, x);
  return fusion ? fusedLayer({ x, weight, bias }, undefined, fusion) : linearOp({ x, weight, bias }, {});
}
