// A pass of a convolution as the sizes of a matrix product. index.ts explains the words.
import { architecture, chunksFor } from '../../architecture';
import { type Width, widthFor } from '../../wgsl';
import { type Convolution, flopsOf } from '../convolution';

export type Pass = 'forward' | 'input' | 'filter';

export interface Problem {
  pass: Pass;
  convolution: Convolution;
  /** A plain matrix product: no taps, stride or padding. */
  pointwise: boolean;
  /** The access width of the source, which is x or dy, and of the product's columns. */
  sourceWidth: Width;
  columnWidth: Width;
  /** In floats, for one of `slices` equal products: groups times phases, or groups times splits. */
  rows: number;
  columns: number;
  depth: number;
  slices: number;
  /** How many partial filter gradients the pixels are split into. */
  splits: number;
  bySample: boolean;
  flops: number;
  integers: Record<string, number>;
}

/** On maps this small, a tile takes one position of many images, so that it can skip the taps that fall on padding. */
const SMALL_MAP = 256;
/** The size of the usual tile, by which a filter pass counts its threads. */
const SUMS_A_THREAD = { gpu: 16, cpu: 32 };

/** With `bySample`, which is for a pointwise filter pass, each sample has as many splits of its own. */
export function problemFor(pass: Pass, convolution: Convolution, bySample = false): Problem {
  const { inChannels, outChannels, groups, ...window } = convolution;
  const { batch, inHeight, inWidth, outHeight, outWidth, stride } = window;
  const taps = window.kernelHeight * window.kernelWidth;
  const pointwise = taps === 1 && stride === 1 && inHeight === outHeight && inWidth === outWidth;
  const backward = pass === 'input';
  const [source, columns] = (backward ? [outChannels, inChannels] : [inChannels, outChannels]).map(
    (count) => count / groups,
  );
  const [sourceWidth, columnWidth] = [widthFor(source), widthFor(columns)];
  const [gridHeight, gridWidth] = backward
    ? [Math.ceil(inHeight / stride), Math.ceil(inWidth / stride)]
    : [outHeight, outWidth];
  const positions = gridHeight * gridWidth;
  const pixels = batch * positions;
  const flops = flopsOf(convolution);
  const shared = { pass, convolution, pointwise, sourceWidth, columnWidth, columns, bySample, flops };
  const integers = {
    ...window,
    groups,
    taps,
    positions,
    pixels,
    gridWidth,
    sourceUnits: source / sourceWidth,
    columnUnits: columns / columnWidth,
  };

  if (pass !== 'filter') {
    const phases = backward ? stride ** 2 : 1;
    const order =
      positions <= SMALL_MAP
        ? { imageDivisor: 1, positionDivisor: batch }
        : { imageDivisor: positions, positionDivisor: 1 };
    return {
      ...shared,
      rows: pixels,
      depth: (taps * source) / phases,
      slices: groups * phases,
      splits: 1,
      integers: { ...integers, ...order },
    };
  }
  // A split is a range of pixels for a matrix product, and a range of positions in every image otherwise.
  const segments = bySample ? batch : 1;
  const segmentLength = pointwise ? pixels / segments : positions;
  const threads = Math.ceil((taps * source * outChannels) / SUMS_A_THREAD[architecture()]);
  const wanted = Math.max(Math.floor(chunksFor(pixels, threads, 64) / segments), 1);
  const splitLength = Math.ceil(segmentLength / Math.min(segmentLength, wanted));
  const segmentSplits = Math.ceil(segmentLength / splitLength);
  const splits = segments * segmentSplits;
  return {
    ...shared,
    rows: taps * source,
    depth: pixels / splits,
    slices: groups * splits,
    splits,
    integers: { ...integers, splitLength, segmentLength, segmentSplits },
  };
}

/** What the code of any variant depends on. */
export function structureOf({ pass, pointwise, sourceWidth, columnWidth }: Problem): string {
  return `${pass} ${pointwise ? 'pointwise' : 'windowed'} ${sourceWidth}${columnWidth}`;
}
