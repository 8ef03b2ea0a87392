// 3 x 3 convolutions by Winograd's minimal filtering, F(m x m, 3 x 3): Lavin and Gray, "Fast Algorithms for
// Convolutional Neural Networks", arXiv:1509.09308. It multiplies 2.25 times less for m = 2, and 4 times less for m = 4.
//
//   tile   m x m pixels of the result
//   patch  the (m + 2) x (m + 2) source pixels under a tile
//   point  one of the (m + 2)^2 entries of a transformed patch or filter
//
//   patches ─▶ B^T d B ─▶ [tiles, points, in]  ─┐
//                                               ├─▶ one GEMM a point ─▶ [tiles, points, out] ─▶ A^T M A ─▶ tiles
//   filter  ─▶ G g G^T ─▶ [in, points, out]    ─┘
//
// The GEMMs are one grouped 1 x 1 convolution, with a group for each point. The input gradient is the same from dy,
// with the filter turned. The filter gradient multiplies the transformed patches by A dy A^T, and ends with G^T . G.
import * as tf from '@tensorflow/tfjs';
import { allocate } from '../../tensors';
import type { Fusion } from '../conv-fusion';
import type { Convolution, ConvolutionKernels } from '../convolution';
import { gemm } from '../gemm';
import type { TileSize } from './matrices';
import { restoreFilter, restoreImages, tileCount, type Tiling, transformFilter, transformImages } from './transforms';

const ONE_PIXEL = { inHeight: 1, inWidth: 1, outHeight: 1, outWidth: 1, kernelHeight: 1, kernelWidth: 1 };

interface Plan {
  tiling: Tiling;
  product: Convolution;
}

function planFor(convolution: Convolution, size: TileSize, height: number, width: number): Plan {
  const tiling = { size, batch: convolution.batch, down: Math.ceil(height / size), across: Math.ceil(width / size) };
  const groups = (size + 2) ** 2;
  const channels = { inChannels: groups * convolution.inChannels, outChannels: groups * convolution.outChannels };
  const product = {
    ...convolution,
    ...ONE_PIXEL,
    ...channels,
    batch: tileCount(tiling),
    groups,
    padTop: 0,
    padLeft: 0,
  };
  return { tiling, product };
}

function partsOf({ sourceActivation, gates, sourceAffine, ...epilogue }: Fusion): [prologue: Fusion, epilogue: Fusion] {
  return [{ sourceActivation, gates, sourceAffine }, epilogue];
}

function kernelsFor(size: TileSize): ConvolutionKernels {
  return {
    convolve(convolution, x, weight, y, fusion) {
      const { outHeight, outWidth, padTop, padLeft } = convolution;
      const { tiling, product } = planFor(convolution, size, outHeight, outWidth);
      const [prologue, epilogue] = partsOf(fusion);
      const patches = transformImages(tiling, x, prologue, [padTop, padLeft]);
      const products = allocate([product.batch, product.outChannels]);
      gemm.convolve(product, patches, transformFilter(size, weight, false), products, {});
      restoreImages(tiling, products, { tensor: y }, epilogue);
    },
    inputGradient(convolution, dy, weight, dx, fusion) {
      const { inHeight, inWidth, padTop, padLeft } = convolution;
      const { tiling, product } = planFor(convolution, size, inHeight, inWidth);
      const [prologue, epilogue] = partsOf(fusion);
      const patches = transformImages(tiling, dy, prologue, [2 - padTop, 2 - padLeft]);
      const products = allocate([product.batch, product.inChannels]);
      const target = { tensor: products, accumulate: false };
      gemm.inputGradient(product, patches, transformFilter(size, weight, true), target, {});
      restoreImages(tiling, products, dx, epilogue);
    },
    filterGradient(convolution, x, dy, sink, fusion) {
      const { outHeight, outWidth, padTop, padLeft, inChannels, outChannels } = convolution;
      const { tiling, product } = planFor(convolution, size, outHeight, outWidth);
      const { withTotals } = sink;
      const operands = [transformImages(tiling, x, fusion, [padTop, padLeft]), transformImages(tiling, dy, {})];
      const collect: typeof sink.collect = (chunks, fill) => {
        const sums = allocate([chunks, inChannels + Number(withTotals), product.groups, outChannels]);
        fill({ tensor: sums, accumulate: false });
        sink.collect(chunks, (partials) => restoreFilter(size, sums, partials, withTotals));
        // Their memory serves the input gradient, which comes next.
        tf.dispose([sums, ...operands]);
      };
      gemm.filterGradient(product, operands[0], operands[1], { withTotals, collect }, {});
    },
  };
}

export const WINOGRAD: Record<TileSize, ConvolutionKernels> = { 2: kernelsFor(2), 4: kernelsFor(4) };
