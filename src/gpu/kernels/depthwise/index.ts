// Depthwise convolution. A thread takes a strip of neighbouring pixels, whose windows share most of their loads.
//
//   column   one vector of channels, which a thread keeps
//   strip    2 to 8 pixels of one row of the result
//   tap      one position of the filter
//   meeting  a pixel of the strip and a tap, with the source pixel that they multiply
//
//   source row   a b c d e f     A strip of 4 pixels under 3 taps has 12 meetings and 6 loads.
//   pixel 0      0 1 2
//   pixel 1        0 1 2
//   pixel 2          0 1 2
//   pixel 3            0 1 2
import type * as tf from '@tensorflow/tfjs';
import { chunksFor } from '../../architecture';
import { type Binding, launch } from '../../launch';
import { range, unroll, widthFor } from '../../wgsl';
import { type Fusion, fusionParts } from '../conv-fusion';
import { type Convolution, type ConvolutionKernels, flopsOf } from '../convolution';
import type { FilterSink } from '../filter-gradient';
import { eachMeeting, LOAD_COLUMN, stripOf } from './strip';

type Sliding = { source: tf.Tensor; weight: tf.Tensor; result: Binding; fusion: Fusion };

function slide(convolution: Convolution, backward: boolean, { source, weight, result, fusion }: Sliding): void {
  const { batch, kernelHeight, kernelWidth, stride, dilation, padTop, inChannels } = convolution;
  const [, sourceHeight, sourceWidth] = source.shape;
  const [, height, rowLength] = result.tensor.shape;
  const strip = stripOf(convolution, rowLength, backward);
  const width = widthFor(inChannels);
  const columns = inChannels / width;
  const strips = Math.ceil(rowLength / strip.length);
  const fused = fusionParts(fusion, source, width, width);
  const tapStep = backward ? range(stride + 1).find((step) => step > 0 && (step * dilation) % stride === 0) : 1;
  const tapRow = (): string => /* wgsl */ `
    let sourceY = ${backward ? `(top - tapY * ${dilation}) / ${stride}` : `top + tapY * ${dilation}`};
    let rowStart = (image * u.sourceHeight + sourceY) * u.sourceWidth;
    ${unroll(kernelWidth, (tap) => `let w${tap} = weight((tapY * ${kernelWidth} + ${tap}) * u.columns + column);`)}
    ${strip.loads}
    ${eachMeeting(strip, ({ pixel, tap, source: value }) => `sum${pixel} += ${value} * w${tap};`)}`;
  const store = (pixel: number): string =>
    `finish(first + ${pixel} * u.columns, sum${pixel}${fusion.sourceAffine ? ' * scale' : ''}, terms);`;
  const code = (): string => /* wgsl */ `
    ${fused.code()}
    ${LOAD_COLUMN}
    fn run(thread: i32) {
      let column = thread % u.columns;
      let strip = thread / u.columns;
      let row = strip / u.strips;
      let firstX = (strip - row * u.strips) * ${strip.length};
      let image = row / u.height;
      let y = row - image * u.height;
      let origin = firstX ${backward ? '/' : '*'} ${stride};
      ${unroll(strip.length, (pixel) => `var sum${pixel} = C(0);`)}
      // Only the rows of taps that land inside the source, and going backward, in phase with the stride.
      let top = y ${backward ? '+ u.padTop' : `* ${stride} - u.padTop`};
      let outside = ${backward ? `top - (u.sourceHeight - 1) * ${stride}` : '-top'};
      var firstTap = (max(outside, 0) + ${dilation - 1}) / ${dilation};
      ${backward ? unroll(stride - 1, () => `firstTap += i32((top - firstTap * ${dilation}) % ${stride} != 0);`) : ''}
      let endTap = min(u.kernelHeight, (${backward ? 'top' : 'u.sourceHeight - 1 - top'} + ${dilation}) / ${dilation});
      let inPhase = ${backward ? `(top - firstTap * ${dilation}) % ${stride} == 0` : 'true'};
      for (var tapY = firstTap; inPhase && tapY < endTap; tapY += ${tapStep}) { ${tapRow()} }
      let first = (row * u.rowLength + firstX) * u.columns + column;
      let terms = affineOf(column);
      ${fusion.sourceAffine ? 'let scale = sourceScale(column);' : ''}
      ${unroll(strip.length, (pixel) => `if (firstX + ${pixel} < u.rowLength) { ${store(pixel)} }`)}
    }`;
  const sizes = { columns, strips, height, rowLength, sourceHeight, sourceWidth, kernelHeight, padTop };
  launch(
    { name: backward ? 'depthwiseInputGradient' : 'depthwise', variant: `${strip.variant} ${fused.variant}`, code },
    {
      reads: { ...fused.reads, weight },
      writes: { result, ...fused.writes },
      width,
      integers: { ...sizes, ...fused.integers },
      threads: batch * height * strips * columns,
      flops: flopsOf(convolution),
    },
  );
}

/** A thread sums one row of taps over a chunk of the output's rows. Those of the first row also give the totals. */
function filterGradient(convolution: Convolution, x: tf.Tensor, dy: tf.Tensor, sink: FilterSink, fusion: Fusion): void {
  const { batch, inHeight, inWidth, outHeight, outWidth, inChannels } = convolution;
  const { kernelHeight, kernelWidth, stride, dilation, padTop } = convolution;
  const { withTotals } = sink;
  const strip = stripOf(convolution, outWidth, false);
  const width = widthFor(inChannels);
  const columns = inChannels / width;
  const rows = batch * outHeight;
  const chunks = chunksFor(rows, kernelHeight * columns, Math.ceil(64 / outWidth));
  const fused = fusionParts(fusion, x, width, width);
  const oneStrip = (): string => /* wgsl */ `
    let origin = firstX * ${stride};
    ${unroll(strip.length, (pixel) => `var dy${pixel} = dy(dyStart + min(firstX + ${pixel}, u.outWidth - 1) * u.columns) * f32(firstX + ${pixel} < endX);`)}
    ${withTotals ? unroll(strip.length, (pixel) => `total += dy${pixel}; dy${pixel} *= f32(inside);`) : ''}
    ${strip.loads}
    ${eachMeeting(strip, ({ pixel, tap, source }) => `sum${tap} += ${source} * dy${pixel};`)}`;
  const oneRow = (): string => /* wgsl */ `
    let image = row / u.outHeight;
    let sourceY = (row - image * u.outHeight) * ${stride} + tapY * ${dilation} - u.padTop;
    let inside = sourceY >= 0 && sourceY < u.inHeight;
    let rowStart = (image * u.inHeight + select(0, sourceY, inside)) * u.sourceWidth;
    let dyStart = row * u.outWidth * u.columns + column;
    let endX = select(0, u.outWidth, inside${withTotals ? ' || tapY == 0' : ''});
    for (var firstX = 0; firstX < endX; firstX += ${strip.length}) { ${oneStrip()} }`;
  const code = (): string => /* wgsl */ `
    ${fused.code()}
    ${LOAD_COLUMN}
    fn run(thread: i32) {
      let column = thread % u.columns;
      let tapRow = thread / u.columns;
      let chunk = tapRow / u.kernelHeight;
      let tapY = tapRow - chunk * u.kernelHeight;
      ${unroll(kernelWidth, (tap) => `var sum${tap} = C(0);`)}
      var total = C(0);
      for (var row = chunk; row < u.rows; row += u.chunks) { ${oneRow()} }
      let taps = u.kernelHeight * ${kernelWidth};
      let first = chunk * (taps + ${Number(withTotals)}) * u.columns + column;
      ${unroll(kernelWidth, (tap) => `set_result(first + (tapY * ${kernelWidth} + ${tap}) * u.columns, sum${tap});`)}
      ${withTotals ? 'if (tapY == 0) { set_result(first + taps * u.columns, total); }' : ''}
    }`;
  const sizes = { columns, rows, chunks, kernelHeight, padTop, inHeight, sourceWidth: inWidth, outHeight, outWidth };
  sink.collect(chunks, (result) =>
    launch(
      { name: 'depthwiseFilterGradient', variant: `${strip.variant} ${withTotals} ${fused.variant}`, code },
      {
        reads: { ...fused.reads, dy },
        writes: { result },
        width,
        integers: { ...sizes, ...fused.integers },
        threads: chunks * kernelHeight * columns,
        flops: flopsOf(convolution),
      },
    ),
  );
}

export const depthwise: ConvolutionKernels = {
  convolve: (convolution, source, weight, tensor, fusion) =>
    slide(convolution, false, { source, weight, result: { tensor }, fusion }),
  inputGradient: (convolution, source, weight, result, fusion) =>
    slide(convolution, true, { source, weight, result, fusion }),
  filterGradient,
};
