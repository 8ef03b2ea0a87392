// Squeeze-excite and the 1 x 1 convolution after it as one op on WebGPU. Forward they run one after the other. Backward
// the gates' gradient comes out of the filter's, so the input gradient can finish dx in its epilogue:
//
//   x, dz ─▶ filter gradient of each sample ─▶ dGates ─▶ squeeze-excite backward ─▶ dMeans
//   dz ─▶ input gradient ─▶ (. x gates + dMeans / pixels) x slope(x) ─▶ dx
import { affineSink } from '../gpu/kernels/affine';
import type { Convolution } from '../gpu/kernels/convolution';
import { type Excitation, excite, exciteGradients, type ExciteWeights } from '../gpu/kernels/excite';
import { gatedSink } from '../gpu/kernels/gates';
import { gemm } from '../gpu/kernels/gemm';
import { globalAvgPool } from '../gpu/kernels/pool';
import type { Differentiable, Gradients } from '../gpu/tape';
import { allocate, widthOf } from '../gpu/tensors';
import {
  type BackwardFromDz,
  convolutionPasses,
  type FusedAttributes,
  type FusedInputs,
  parameterTargets,
} from './conv-passes';
import { type ExciteSaved, exciteTargets } from './excite';

type Inputs = FusedInputs & ExciteWeights;

/** The convolution must have a `gamma`, and suit `suitsSampleSums`. */
export function excitedPasses(
  convolution: Convolution,
  shape: number[],
  { reduce, reduceBias, expand, expandBias, ...inputs }: Inputs,
  { excitation, ...attributes }: FusedAttributes & { excitation: Excitation },
  needs: (name: keyof Inputs) => boolean,
): Differentiable<keyof Inputs> {
  const { inputActivation } = attributes;
  const bySample = [convolution.batch, convolution.inChannels];
  const [means, gates] = [allocate(bySample), allocate(bySample)];
  globalAvgPool(inputActivation, inputs.x, means);
  const state = excite(excitation, means, { reduce, reduceBias, expand, expandBias }, gates);
  const needsGates = (['reduce', 'reduceBias', 'expand', 'expandBias'] as const).some(needs);

  const backward: BackwardFromDz = (dz, saved, gradients) => {
    const { x, weight, affine } = saved;
    const [dGates, dMeans] = [allocate(bySample), allocate(bySample)];
    const sink = affineSink(weight, affine, parameterTargets(gradients));
    const gated = gatedSink(sink, { weight, affine, gates: saved.gates }, dGates);
    gemm.filterGradient(convolution, x, dz, gated, { sourceActivation: inputActivation });
    const weightTargets = exciteTargets(gradients as Gradients<keyof Inputs>);
    exciteGradients(excitation, saved as ExciteSaved, dGates, { dMeans: { tensor: dMeans }, ...weightTargets });
    const dx = gradients.target('x', widthOf(x));
    const epilogue = { resultGates: saved.gates, dMeans, activation: inputActivation, slopeAt: x };
    if (dx) gemm.inputGradient(convolution, dz, weight, dx, { sourceAffine: affine, ...epilogue });
  };
  const needsInput = (name: keyof FusedInputs): boolean => (name === 'gates' ? needsGates : needs(name));
  const passes = convolutionPasses(convolution, shape, { ...inputs, gates }, attributes, needsInput, backward);
  return { ...passes, saved: { ...passes.saved, ...state, means, reduce, expand } };
}
