// Convolutions and linear layers as implicit GEMM: matrix products that never build the matrix of patches.
//
//   pass     rows             columns          depth (summed over)
//   forward  output pixels    output channels  taps x input channels
//   input    input pixels     input channels   taps x output channels
//   filter   taps x channels  output channels  pixels
//
//                       depth                 columns              columns
//                  ┌─────────────┐        ┌───┬───┬───┐        ┌───┬───┬───┐
//                  │             │        │   │ ▒ │   │        │   │   │   │
//             rows ├─────────────┤  x     │   │ ▒ │   │   =    ├───┼───┼───┤    x slices
//                  │ ▒ ▒ ▒ ▒ ▒ ▒ │  depth │   │ ▒ │   │        │   │ █ │   │
//                  └─────────────┘        └───┴───┴───┘        └───┴───┴───┘
//                      source             weight, or dy        result, with one tile
//
//   source   the images that the filter slides over: x, or dy in the input pass
//   tap      one position of the filter
//   unit     one vector of channels: four floats, or one where the count is no multiple of four
//   tile     the part of the result that one thread, or one workgroup, sums
//   variant  a size and kind of tile. Autotuning picks one for each class of shapes
//   phase    the input pixels with one remainder by the stride, which the same few taps reach
//   split    a share of the filter pass's pixels, summed apart so that the device has threads enough
//   slice    one of the independent products in a launch: a group with a phase, or with a split
//   totals   the sums of dy, which the filter pass may write as one more row: see ../filter-gradient.ts
//
// A kernel is three pieces of WGSL. ../conv-fusion.ts loads and finishes values, indexing.ts finds them, and
// register-tiles.ts or workgroup-tiles.ts multiplies them. Every variant adds its terms in the same order, so
// autotuning does not change a result.
import { architecture } from '../../architecture';
import { chooseVariant } from '../../autotuning/tuner';
import { bind, launch } from '../../launch';
import { fusionParts, signatureOf } from '../conv-fusion';
import type { ConvolutionKernels } from '../convolution';
import { indexingCode } from './indexing';
import { blankOperands, type Operands } from './operands';
import { type Plan, planFor } from './plan';
import { type Problem, problemFor, structureOf } from './problem';
import { registerTileCode, unrolledDepth } from './register-tiles';
import { tilingOf, type Variant } from './variants';
import { TILED_WORKGROUP_SIZE, workgroupTileCode } from './workgroup-tiles';

const KERNEL_NAMES = { forward: 'conv', input: 'convInputGradient', filter: 'convFilterGradient' };

function launchVariant(problem: Problem, variant: Variant, operands: Operands): void {
  const { pass, sourceWidth, columnWidth } = problem;
  const { source, other, result, fusion, withTotals = false } = operands;
  const staged = variant.kind === 'workgroup';
  const { count, ...tiles } = tilingOf(variant, problem, withTotals);
  // A CPU shares out whole workgroups among its cores.
  const workgroupSize = staged ? TILED_WORKGROUP_SIZE : architecture() === 'gpu' ? 64 : 16;
  const fused = fusionParts(fusion, source, sourceWidth, columnWidth);
  const extras = { withTotals, scalesSource: fusion.sourceAffine !== undefined };
  const structure = [structureOf(problem), unrolledDepth(problem), workgroupSize, withTotals, fused.variant];
  launch(
    {
      name: KERNEL_NAMES[pass],
      variant: `${variant.name}, ${structure.join(' ')}`,
      workgroupSize,
      subgroups: !staged && variant.quad,
      code: () => /* wgsl */ `
        ${fused.code()}
        ${indexingCode(problem, extras)}
        ${staged ? workgroupTileCode(problem, variant, extras) : registerTileCode(problem, variant, extras)}`,
    },
    {
      reads: {
        ...fused.reads,
        [pass === 'filter' ? 'dy' : 'weight']: bind(other, pass === 'input' ? sourceWidth : columnWidth),
      },
      writes: { result, ...fused.writes },
      width: columnWidth,
      integers: { ...problem.integers, ...tiles, ...fused.integers },
      flops: problem.flops,
      ...(staged ? { workgroups: count } : { threads: count }),
    },
  );
}

function multiply({ problem, shapeClass, candidates }: Plan, operands: Operands): void {
  const variant = chooseVariant({
    shapeClass: `${shapeClass} ${signatureOf(operands.fusion)}`.trimEnd(),
    flops: problem.flops,
    candidates,
    prepare(share) {
      const { pass, convolution, bySample } = problem;
      const smaller = problemFor(pass, { ...convolution, batch: Math.ceil(convolution.batch * share) }, bySample);
      const trial = blankOperands(smaller, operands);
      return (candidate) => launchVariant(smaller, candidate, trial);
    },
  });
  launchVariant(problem, variant, operands);
}

export const gemm: ConvolutionKernels = {
  convolve(convolution, source, other, y, fusion) {
    multiply(planFor('forward', convolution), { source, other, result: { tensor: y }, fusion });
  },
  inputGradient(convolution, source, other, result, fusion) {
    multiply(planFor('input', convolution), { source, other, result, fusion });
  },
  filterGradient(convolution, source, other, { collect, withTotals, bySample }, fusion) {
    const plan = planFor('filter', convolution, bySample);
    collect(plan.problem.splits, (result) => multiply(plan, { source, other, result, fusion, withTotals }));
  },
};
