// Which kernels take a convolution. The choice depends on its shapes alone.
import { architecture } from '../architecture';
import { requireBackend } from '../backend/backend';
import { type Activation, isClamp } from './activations';
import { type Convolution, type ConvolutionKernels, isDepthwise } from './convolution';
import { depthwise } from './depthwise';
import { gemm } from './gemm';
import { WINOGRAD } from './winograd';
import type { TileSize } from './winograd/matrices';
import { suitsWinograd, winogradTileSize } from './winograd/rule';

/** A GPU evaluates an activation about this many times while it writes one value to memory and reads it back. */
const MOST_EVALUATIONS = 5;
/** A GEMM loads its source once for each tile of about this many columns, and a depthwise strip once for 4 pixels. */
const SHARED = { columns: 64, pixels: 4 };

/** The name under which the self-check drops Winograd. */
export const WINOGRAD_NAME = 'winograd';

type Forced = TileSize | 'never' | undefined;

let forcedTileSize: Forced;

/** Lets tests and benchmarks run Winograd wherever it can, or nowhere. Returns the setting before. */
export function forceWinograd(size: Forced): Forced {
  const previous = forcedTileSize;
  forcedTileSize = size;
  return previous;
}

export function kernelsFor(convolution: Convolution): ConvolutionKernels {
  if (isDepthwise(convolution)) return depthwise;
  if (!suitsWinograd(convolution) || requireBackend().dropped.has(WINOGRAD_NAME)) return gemm;
  const size = forcedTileSize ?? winogradTileSize(convolution);
  return size && size !== 'never' ? WINOGRAD[size] : gemm;
}

/** About how often a kernel loads each value of its source. */
function loadsOfEachValue(convolution: Convolution): number {
  const { kernelHeight, kernelWidth, stride, outChannels, groups } = convolution;
  const across = isDepthwise(convolution)
    ? ((SHARED.pixels - 1) * stride + kernelWidth) / SHARED.pixels
    : kernelWidth * Math.ceil(outChannels / groups / SHARED.columns);
  return (kernelHeight * across) / stride ** 2;
}

/** Whether to activate and gate x in the kernels' prologue, at each load, rather than once in a pass of its own. */
export function suitsPrologue(convolution: Convolution, activation: Activation, gated: boolean): boolean {
  if (isClamp(activation) && !gated) return true;
  // A CPU's time goes on instructions, not on memory.
  return architecture() === 'gpu' && loadsOfEachValue(convolution) <= MOST_EVALUATIONS;
}

/** Whether a gated convolution's backward pass should go by `gatedSink`, which keeps a filter gradient a sample. */
export function suitsSampleSums(convolution: Convolution, activation: Activation): boolean {
  const { kernelHeight, kernelWidth, stride, groups, inHeight, inWidth, outHeight, outWidth, outChannels } =
    convolution;
  const isPlain = kernelHeight * kernelWidth * stride * groups === 1 && inHeight === outHeight && inWidth === outWidth;
  // Those gradients are then no larger than x, and are moved four times where x would be five.
  return isPlain && outChannels <= inHeight * inWidth && suitsPrologue(convolution, activation, true);
}
