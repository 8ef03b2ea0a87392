// Winograd rounds differently from a direct sum. So a rule on the shapes chooses it, never a timing, and a run repeats.
import { architecture } from '../../architecture';
import type { Convolution } from '../convolution';
import type { TileSize } from './matrices';

/**
 * `float` is the time to move one float, in multiply-adds of a GEMM. A GPU's is its roofline's: about 16 a byte, on
 * integrated and discrete ones alike. `rows` is the height of a GEMM's usual tile.
 */
const COSTS = { gpu: { float: 64, rows: 64 }, cpu: { float: 4, rows: 16 } };
/** The estimate leaves out three more dispatches a pass, so it has to gain clearly. */
const MARGIN = 0.8;
/** The transformed images fit the smallest buffer that any device may have. */
const MOST_FLOATS = 2 ** 25;

export function suitsWinograd(convolution: Convolution): boolean {
  const { kernelHeight, kernelWidth, stride, dilation, groups, inChannels, outChannels } = convolution;
  const isPlain = kernelHeight === 3 && kernelWidth === 3 && stride === 1 && dilation === 1 && groups === 1;
  return isPlain && inChannels % 4 === 0 && outChannels % 4 === 0;
}

function directCost({ batch, outHeight, outWidth, inChannels, outChannels, padTop }: Convolution): number {
  // Register tiles skip the taps that fall on padding.
  const skipped = architecture() === 'cpu' ? 2 * Math.min(padTop, 1) : 0;
  return batch * (3 * outHeight - skipped) * (3 * outWidth - skipped) * inChannels * outChannels;
}

function winogradCost(convolution: Convolution, size: TileSize): number {
  const { batch, inChannels, outChannels } = convolution;
  const { float, rows } = COSTS[architecture()];
  const along = (...lengths: number[]): number => Math.ceil(Math.max(...lengths) / size);
  const tiles =
    batch * along(convolution.inHeight, convolution.outHeight) * along(convolution.inWidth, convolution.outWidth);
  const [points, pairs] = [(size + 2) ** 2, inChannels * outChannels];
  if (points * Math.max(tiles * inChannels, tiles * outChannels, pairs) > MOST_FLOATS) return Infinity;
  const transformed = points * ((inChannels + outChannels) * tiles + pairs);
  const plain = size ** 2 * (inChannels + outChannels) * tiles + 9 * pairs;
  const products = Math.ceil(tiles / rows) * rows * points * pairs;
  // The transforms only move floats. The GEMM is bound by its arithmetic or by memory.
  return float * (plain + transformed) + Math.max(products, float * transformed);
}

/** The tile size that should be quickest, or undefined if a direct convolution is. */
export function winogradTileSize(convolution: Convolution): TileSize | undefined {
  if (!suitsWinograd(convolution)) return undefined;
  const size = winogradCost(convolution, 4) < winogradCost(convolution, 2) ? 4 : 2;
  return winogradCost(convolution, size) < MARGIN * directCost(convolution) ? size : undefined;
}
