import type * as tf from '@tensorflow/tfjs';
import { architecture } from '../../architecture';
import { bind, type Binding, launch } from '../../launch';
import { allocate, allocateActivation, clear } from '../../tensors';
import { chooseVariant } from '../../autotuning/tuner';
import { inChunks } from '../columns';
import type { Convolution } from '../convolution';
import { type Plan, planFor } from './plan';
import { indexingCode, type Pass, type Problem, problemFor, structureOf } from './problem';
import { registerTileCode, unrolledDepth } from './register-tiles';
import { tilingOf, type Variant } from './variants';
import { TILED_WORKGROUP_SIZE, workgroupTileCode } from './workgroup-tiles';

/** `other` is the weight, or dy in the filter pass. */
type Operands = { source: tf.Tensor; other: tf.Tensor; bias?: tf.Tensor; result: Binding };

const KERNEL_NAMES = { forward: 'conv', input: 'convInputGradient', filter: 'convFilterGradient' };

function launchVariant(problem: Problem, variant: Variant, { source, other, bias, result }: Operands): void {
  const { pass, sourceWidth, columnWidth } = problem;
  const { count, ...tiles } = tilingOf(variant, problem);
  const staged = variant.kind === 'workgroup';
  // A CPU shares out whole workgroups among its cores.
  const workgroupSize = staged ? TILED_WORKGROUP_SIZE : architecture() === 'gpu' ? 64 : 16;
  launch(
    {
      name: KERNEL_NAMES[pass],
      variant: `${variant.name}, ${structureOf(problem)} ${unrolledDepth(problem)} ${workgroupSize}`,
      workgroupSize,
      subgroups: !staged && variant.quad,
      code: () =>
        indexingCode(problem, bias !== undefined) +
        (staged ? workgroupTileCode(problem, variant) : registerTileCode(problem, variant)),
    },
    {
      reads: {
        source: bind(source, sourceWidth),
        [pass === 'filter' ? 'dy' : 'weight']: bind(other, pass === 'input' ? sourceWidth : columnWidth),
        bias,
      },
      writes: { result },
      width: columnWidth,
      integers: { ...problem.integers, ...tiles },
      flops: problem.flops,
      ...(staged ? { workgroups: count } : { threads: count }),
    },
  );
}

/** Blank operands like the real ones, for the tuner to time. */
function trialOperands({ pass, convolution, splits, sourceWidth, columnWidth }: Problem, hasBias: boolean): Operands {
  const { batch, inChannels, outChannels, groups, kernelHeight, kernelWidth } = convolution;
  const [inWidth, outWidth] = pass === 'input' ? [columnWidth, sourceWidth] : [sourceWidth, columnWidth];
  const x = clear(allocateActivation([batch, convolution.inHeight, convolution.inWidth, inChannels], inWidth));
  const y = clear(allocateActivation([batch, convolution.outHeight, convolution.outWidth, outChannels], outWidth));
  const weight = clear(allocate([splits, kernelHeight * kernelWidth * (inChannels / groups) * outChannels]));
  const [source, other, tensor] = { forward: [x, weight, y], input: [y, weight, x], filter: [x, y, weight] }[pass];
  const bias = hasBias ? clear(allocate([outChannels])) : undefined;
  return { source, other, bias, result: { tensor, accumulate: pass === 'forward' ? undefined : false } };
}

function multiply({ problem, shapeClass, candidates }: Plan, operands: Operands): void {
  const hasBias = operands.bias !== undefined;
  const variant = chooseVariant({
    shapeClass,
    flops: problem.flops,
    candidates,
    prepare(share) {
      const { pass, convolution } = problem;
      const smaller = problemFor(pass, { ...convolution, batch: Math.ceil(convolution.batch * share) });
      const trial = trialOperands(smaller, hasBias);
      return (candidate) => launchVariant(smaller, candidate, trial);
    },
  });
  launchVariant(problem, variant, operands);
}

function run(pass: Pass, convolution: Convolution, operands: Operands): void {
  const plan = planFor(pass, convolution);
  inChunks(operands.result, plan.problem.splits, (result) => multiply(plan, { ...operands, result }));
}

export function convolve(
  convolution: Convolution,
  x: tf.Tensor,
  weight: tf.Tensor,
  bias: tf.Tensor | undefined,
  y: tf.Tensor,
): void {
  run('forward', convolution, { source: x, other: weight, bias, result: { tensor: y } });
}

export function convolveInputGradient(convolution: Convolution, dy: tf.Tensor, weight: tf.Tensor, dx: Binding): void {
  run('input', convolution, { source: dy, other: weight, result: dx });
}

export function convolveFilterGradient(convolution: Convolution, x: tf.Tensor, dy: tf.Tensor, dWeight: Binding): void {
  run('filter', convolution, { source: x, other: dy, result: dWeight });
}
