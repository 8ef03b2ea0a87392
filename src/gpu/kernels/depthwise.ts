// Depthwise convolution. A thread takes a strip of neighbouring pixels, whose windows share most of their loads.
import type * as tf from '@tensorflow/tfjs';
import { architecture, chunksFor } from '../architecture';
import { type Binding, launch } from '../launch';
import { range, unroll, vectorType, widthFor } from '../wgsl';
import { inChunks } from './columns';
import { type Convolution, flopsOf } from './convolution';

/** Pixel `pixel` of a strip meets tap `tap` at `offset` columns from the strip's origin in the source. */
interface Meeting {
  pixel: number;
  tap: number;
  offset: number;
}

interface Strip {
  length: number;
  meetings: Meeting[];
  offsets: number[];
  variant: string;
}

function stripOf({ kernelWidth, stride, dilation, padLeft }: Convolution, width: number, backward: boolean): Strip {
  const wanted = width <= 2 ? 2 : width >= 8 && architecture() === 'cpu' ? 8 : 4;
  // Going backward, every strip has to start in the same phase of the stride.
  const length = backward ? stride * Math.ceil(wanted / stride) : wanted;
  const meetings = range(length)
    .flatMap((pixel) =>
      range(kernelWidth).map((tap) => {
        const reach = tap * dilation - padLeft;
        return { pixel, tap, offset: backward ? (pixel - reach) / stride : pixel * stride + reach };
      }),
    )
    .filter(({ offset }) => Number.isInteger(offset));
  const offsets = [...new Set(meetings.map(({ offset }) => offset))];
  return { length, meetings, offsets, variant: [kernelWidth, stride, dilation, padLeft, length].join(' ') };
}

/** Loads the strip's source pixels from the row at `rowStart`, as zeros past its ends. */
function loadStrip({ offsets }: Strip): string {
  return offsets
    .map((offset, index) => `let source${index} = loadColumn(rowStart, origin + ${offset}, column);`)
    .join('\n');
}

function helpers(channels: number): string {
  return /* wgsl */ `
    alias V = ${vectorType(widthFor(channels))};
    fn loadColumn(rowStart: i32, x: i32, column: i32) -> V {
      let safeX = clamp(x, 0, u.sourceWidth - 1);
      return source((rowStart + safeX) * u.columns + column) * f32(safeX == x);
    }`;
}

function slide(
  convolution: Convolution,
  backward: boolean,
  reads: { source: tf.Tensor; weight: tf.Tensor; bias?: tf.Tensor },
  result: Binding,
): void {
  const { batch, kernelHeight, kernelWidth, stride, dilation, padTop, inChannels } = convolution;
  const [, sourceHeight, sourceWidth] = reads.source.shape;
  const [, height, rowLength] = result.tensor.shape;
  const strip = stripOf(convolution, rowLength, backward);
  const width = widthFor(inChannels);
  const columns = inChannels / width;
  const strips = Math.ceil(rowLength / strip.length);
  const tapStep = backward ? range(stride + 1).find((step) => step > 0 && (step * dilation) % stride === 0) : 1;
  const tapRow = (): string => /* wgsl */ `
    let sourceY = ${backward ? `(top - tapY * ${dilation}) / ${stride}` : `top + tapY * ${dilation}`};
    let rowStart = (image * u.sourceHeight + sourceY) * u.sourceWidth;
    ${unroll(kernelWidth, (tap) => `let w${tap} = weight((tapY * ${kernelWidth} + ${tap}) * u.columns + column);`)}
    ${loadStrip(strip)}
    ${strip.meetings.map(({ pixel, tap, offset }) => `sum${pixel} += source${strip.offsets.indexOf(offset)} * w${tap};`).join('\n')}`;
  const code = (): string => /* wgsl */ `
    ${helpers(inChannels)}
    fn run(thread: i32) {
      let column = thread % u.columns;
      let strip = thread / u.columns;
      let row = strip / u.strips;
      let firstX = (strip - row * u.strips) * ${strip.length};
      let image = row / u.height;
      let y = row - image * u.height;
      let origin = firstX ${backward ? '/' : '*'} ${stride};
      let start = ${reads.bias ? 'bias(column)' : 'V(0)'};
      ${unroll(strip.length, (pixel) => `var sum${pixel} = start;`)}
      // Only the rows of taps that land inside the source, and going backward, in phase with the stride.
      let top = y ${backward ? '+ u.padTop' : `* ${stride} - u.padTop`};
      let outside = ${backward ? `top - (u.sourceHeight - 1) * ${stride}` : '-top'};
      var firstTap = (max(outside, 0) + ${dilation - 1}) / ${dilation};
      ${backward ? unroll(stride - 1, () => `firstTap += i32((top - firstTap * ${dilation}) % ${stride} != 0);`) : ''}
      let endTap = min(u.kernelHeight, (${backward ? 'top' : 'u.sourceHeight - 1 - top'} + ${dilation}) / ${dilation});
      let inPhase = ${backward ? `(top - firstTap * ${dilation}) % ${stride} == 0` : 'true'};
      for (var tapY = firstTap; inPhase && tapY < endTap; tapY += ${tapStep}) { ${tapRow()} }
      let first = (row * u.rowLength + firstX) * u.columns + column;
      ${unroll(strip.length, (pixel) => `if (firstX + ${pixel} < u.rowLength) { set_result(first + ${pixel} * u.columns, sum${pixel}); }`)}
    }`;
  launch(
    { name: backward ? 'depthwiseInputGradient' : 'depthwise', variant: strip.variant, code },
    {
      reads,
      writes: { result },
      width,
      integers: { columns, strips, height, rowLength, sourceHeight, sourceWidth, kernelHeight, padTop },
      threads: batch * height * strips * columns,
      flops: flopsOf(convolution),
    },
  );
}

export function convolve(
  convolution: Convolution,
  x: tf.Tensor,
  weight: tf.Tensor,
  bias: tf.Tensor | undefined,
  y: tf.Tensor,
): void {
  slide(convolution, false, { source: x, weight, bias }, { tensor: y });
}

export function convolveInputGradient(convolution: Convolution, dy: tf.Tensor, weight: tf.Tensor, dx: Binding): void {
  slide(convolution, true, { source: dy, weight }, dx);
}

/** A thread sums one row of taps over a chunk of the output's rows. */
export function convolveFilterGradient(convolution: Convolution, x: tf.Tensor, dy: tf.Tensor, dWeight: Binding): void {
  const {
    batch,
    inHeight,
    inWidth,
    outHeight,
    outWidth,
    kernelHeight,
    kernelWidth,
    stride,
    dilation,
    padTop,
    inChannels,
  } = convolution;
  const strip = stripOf(convolution, outWidth, false);
  const width = widthFor(inChannels);
  const columns = inChannels / width;
  const rows = batch * outHeight;
  const chunks = chunksFor(rows, kernelHeight * columns, Math.ceil(32 / outWidth));
  const oneStrip = (): string => /* wgsl */ `
    let origin = firstX * ${stride};
    ${unroll(strip.length, (pixel) => `let dy${pixel} = dy(dyStart + min(firstX + ${pixel}, u.outWidth - 1) * u.columns) * f32(firstX + ${pixel} < endX);`)}
    ${loadStrip(strip)}
    ${strip.meetings.map(({ pixel, tap, offset }) => `sum${tap} += source${strip.offsets.indexOf(offset)} * dy${pixel};`).join('\n')}`;
  const oneRow = (): string => /* wgsl */ `
    let image = row / u.outHeight;
    let sourceY = (row - image * u.outHeight) * ${stride} + reach;
    let rowStart = (image * u.inHeight + sourceY) * u.sourceWidth;
    let dyStart = row * u.outWidth * u.columns + column;
    let endX = select(0, u.outWidth, sourceY >= 0 && sourceY < u.inHeight);
    for (var firstX = 0; firstX < endX; firstX += ${strip.length}) { ${oneStrip()} }`;
  const code = (): string => /* wgsl */ `
    ${helpers(inChannels)}
    fn run(thread: i32) {
      let column = thread % u.columns;
      let tapRow = thread / u.columns;
      let chunk = tapRow / u.kernelHeight;
      let reach = (tapRow - chunk * u.kernelHeight) * ${dilation} - u.padTop;
      ${unroll(kernelWidth, (tap) => `var sum${tap} = V(0);`)}
      for (var row = chunk; row < u.rows; row += u.chunks) { ${oneRow()} }
      ${unroll(kernelWidth, (tap) => `set_result((tapRow * ${kernelWidth} + ${tap}) * u.columns + column, sum${tap});`)}
    }`;
  inChunks(dWeight, chunks, (result) =>
    launch(
      { name: 'depthwiseFilterGradient', variant: strip.variant, code },
      {
        reads: { source: x, dy },
        writes: { result },
        width,
        integers: { columns, rows, chunks, kernelHeight, padTop, inHeight, sourceWidth: inWidth, outHeight, outWidth },
        threads: chunks * kernelHeight * columns,
        flops: flopsOf(convolution),
      },
    ),
  );
}
