// The element-wise work that a convolution kernel does on its way, so that it costs no pass over memory of its own.
//
//   source ─▶ activation ─▶ x gates ─▶┌─────────────┐─▶ x scale + shift ─▶ + residual ─┬▶ activation ─▶ result
//            └──────── prologue ─────┘│ convolution │└───────────── epilogue ──────────│─────────────┘
//                                     └─────────────┘                                  └▶ preActivation
//
//   source  what the window slides over: x, or dy in the input gradient
//   gates   squeeze-excite's factor for each channel of each sample, [N, C]
//   affine  a scale and a shift for each output channel: see affine.ts
//
// The input gradient runs through it backward: it multiplies dy by the scale, and its result by the slope of the
// activation that the forward pass applied to x.
import type * as tf from '@tensorflow/tfjs';
import { sizeOf } from '../../common/host-tensor';
import { bind, type Bindings } from '../launch';
import { vectorType, type Width } from '../wgsl';
import { type Activation, activationCode } from './activations';

export interface Fusion {
  sourceActivation?: Activation;
  gates?: tf.Tensor;
  /** Only its scale is used. */
  sourceAffine?: tf.Tensor;
  /** A shift alone, where there is no `affine`. */
  bias?: tf.Tensor;
  affine?: tf.Tensor;
  residual?: tf.Tensor;
  activation?: Activation;
  /** Receives what the activation was given. */
  preActivation?: tf.Tensor;
  /** Multiplies the result by the slope of `activation` at these values, instead of applying it. */
  slopeAt?: tf.Tensor;
  /** Before that, multiplies it by these gates and adds each pixel's share of the gradient of the channel's mean. */
  resultGates?: tf.Tensor;
  dMeans?: tf.Tensor;
}

/** What a kernel adds to its own variant, code and launch. */
export interface FusionParts {
  variant: string;
  /**
   * For a kernel that binds `source` and `result`, whose vector types become `S` and `C`. A unit is one vector of a
   * pixel's channels. Defines `load(index)`, `affineOf(unit)`, `finish(index, sum, affine)`, and where there is a
   * `sourceAffine`, `sourceScale(unit)`.
   */
  code(): string;
  reads: Bindings;
  writes: Bindings;
  integers: Record<string, number>;
}

/** Names the steps that a fusion takes. */
export function signatureOf(fusion: Fusion): string {
  return Object.entries(fusion)
    .filter(([, step]) => step && step !== 'identity')
    .map(([name, step]) => (typeof step === 'string' ? `${name}=${step}` : name))
    .sort()
    .join(' ');
}

/** From an index into the gated images to one into [N, C]. */
const GATE_INDEX = /* wgsl */ `
  fn gateIndex(index: i32) -> i32 {
    return i32(u32(index) / u32(u.gatedSample) * u32(u.gatedPixel) + u32(index) % u32(u.gatedPixel));
  }`;

function prologueCode({ sourceActivation = 'identity', gates, sourceAffine }: Fusion): string {
  return /* wgsl */ `
    ${activationCode(sourceActivation, { suffix: 'Source', type: 'S' })}
    fn load(index: i32) -> S { return activateSource(source(index))${gates ? ' * gates(gateIndex(index))' : ''}; }
    ${sourceAffine ? 'fn sourceScale(unit: i32) -> S { return sourceAffine(unit); }' : ''}`;
}

function epilogueCode(fusion: Fusion): string {
  const { bias, affine, residual, activation = 'identity', preActivation, slopeAt, resultGates } = fusion;
  const gated =
    'sum * resultGates(gateIndex(index)) + dMeans(gateIndex(index)) * (f32(u.gatedPixel) / f32(u.gatedSample))';
  const terms = affine ? 'affine(unit), affine(u.affineUnits + unit)' : `C(1), ${bias ? 'bias(unit)' : 'C(0)'}`;
  const shifted = affine ? 'fma(sum, terms.scale, terms.shift)' : bias ? 'sum + terms.shift' : 'sum';
  return /* wgsl */ `
    ${activationCode(activation, { suffix: 'Result', type: 'C' })}
    struct Affine { scale: C, shift: C }
    fn affineOf(unit: i32) -> Affine { return Affine(${terms}); }
    fn finish(index: i32, sum: C, terms: Affine) {
      let z = ${resultGates ? gated : shifted}${residual ? ' + residual(index)' : ''};
      ${preActivation ? 'set_preActivation(index, z);' : ''}
      set_result(index, ${slopeAt ? 'z * slopeResult(slopeAt(index))' : 'activateResult(z)'});
    }`;
}

export function fusionParts(fusion: Fusion, source: tf.Tensor, sourceWidth: Width, resultWidth: Width): FusionParts {
  const { gates, sourceAffine, bias, affine, residual, preActivation, slopeAt, resultGates, dMeans } = fusion;
  const [gatedShape, gatedWidth] = resultGates ? [slopeAt!.shape, resultWidth] : [source.shape, sourceWidth];
  return {
    variant: signatureOf(fusion),
    code: () => /* wgsl */ `
      alias S = ${vectorType(sourceWidth)};
      alias C = ${vectorType(resultWidth)};
      ${gates || resultGates ? GATE_INDEX : ''}
      ${prologueCode(fusion)}
      ${epilogueCode(fusion)}`,
    reads: {
      source: bind(source, sourceWidth),
      gates: bind(gates, sourceWidth),
      sourceAffine: bind(sourceAffine, sourceWidth),
      bias: bind(bias, resultWidth),
      affine: bind(affine, resultWidth),
      residual: bind(residual, resultWidth),
      slopeAt: bind(slopeAt, resultWidth),
      resultGates: bind(resultGates, resultWidth),
      dMeans: bind(dMeans, resultWidth),
    },
    writes: { preActivation: bind(preActivation, resultWidth) },
    integers: {
      gatedSample: sizeOf(gatedShape.slice(1)) / gatedWidth,
      gatedPixel: gatedShape.at(-1)! / gatedWidth,
      affineUnits: (affine?.shape[1] ?? 0) / resultWidth,
    },
  };
}
