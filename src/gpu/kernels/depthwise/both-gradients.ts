// Both gradients of a small depthwise filter in one pass over x and dy. A thread walks strips of x. At each meeting
// (see index.ts) one value of dy goes to the pixel's gradient by the tap's weight, and to the tap's by the pixel.
import type * as tf from '@tensorflow/tfjs';
import { chunksFor } from '../../architecture';
import { type Binding, launch } from '../../launch';
import { unroll, widthFor } from '../../wgsl';
import type { Activation } from '../activations';
import { fusionParts } from '../conv-fusion';
import { type Convolution, flopsOf, isDepthwise } from '../convolution';
import type { FilterSink } from '../filter-gradient';
import { eachMeeting, LOAD_COLUMN, type Strip, stripOf } from './strip';

/** A thread holds a vector of sums for each tap. With 25 taps, those alone would take 100 registers. */
const MOST_TAPS = 9;
/** Each thread writes all its sums, which has to be little beside what it reads. */
const FEWEST_STRIPS = 8;

export interface DepthwiseBackward {
  x: tf.Tensor;
  /** What the forward pass applied to x. */
  activation: Activation;
  weight: tf.Tensor;
  affine?: tf.Tensor;
  dy: tf.Tensor;
}

/** The totals are taken at the tap that lies on a window's own pixel, so every window needs one, inside the image. */
export function takesBothGradients(convolution: Convolution): boolean {
  const { kernelHeight, kernelWidth, stride, dilation, padTop, padLeft } = convolution;
  const { inHeight, inWidth, outHeight, outWidth } = convolution;
  const isSmall = kernelHeight * kernelWidth <= MOST_TAPS && dilation === 1;
  const hasOwnTap = padTop < kernelHeight && padLeft < kernelWidth;
  const isInside = (outHeight - 1) * stride < inHeight && (outWidth - 1) * stride < inWidth;
  return isDepthwise(convolution) && isSmall && hasOwnTap && isInside;
}

function tapRowCode({ kernelWidth, stride, padTop, padLeft }: Convolution, strip: Strip, tapY: number): string {
  const meetings = eachMeeting(strip, ({ pixel, tap, source }) => {
    const totals = tapY === padTop && tap === padLeft ? `total += ${source};` : '';
    return `sum${pixel} += ${source} * w${tap}; tap${tapY * kernelWidth + tap} += ${source} * x${pixel}; ${totals}`;
  });
  return /* wgsl */ `
    let top${tapY} = y + ${padTop - tapY};
    if (top${tapY} >= 0 && top${tapY} % ${stride} == 0 && top${tapY} / ${stride} < u.sourceHeight) {
      let rowStart = (image * u.sourceHeight + top${tapY} / ${stride}) * u.sourceWidth;
      ${unroll(kernelWidth, (tap) => `let w${tap} = weight(${tapY * kernelWidth + tap} * u.columns + column);`)}
      ${strip.loads}
      ${meetings}
    }`;
}

function stripCode(convolution: Convolution, strip: Strip): string {
  const eachPixel = (line: (pixel: number) => string): string => unroll(strip.length, line);
  return /* wgsl */ `
    let row = strip / u.strips;
    let firstX = (strip - row * u.strips) * ${strip.length};
    let image = row / u.height;
    let y = row - image * u.height;
    let origin = firstX / ${convolution.stride};
    let first = (row * u.rowLength + firstX) * u.columns + column;
    let last = u.rowLength - 1 - firstX;
    ${eachPixel((pixel) => `let z${pixel} = slopeAt(first + min(${pixel}, last) * u.columns);`)}
    ${eachPixel((pixel) => `let x${pixel} = activateResult(z${pixel}) * f32(${pixel} <= last);`)}
    ${eachPixel((pixel) => `var sum${pixel} = C(0);`)}
    ${unroll(convolution.kernelHeight, (tapY) => tapRowCode(convolution, strip, tapY))}
    ${eachPixel((pixel) => `if (${pixel} <= last) { set_result(first + ${pixel} * u.columns, sum${pixel} * scale * slopeResult(z${pixel})); }`)}`;
}

export function bothGradients(convolution: Convolution, pass: DepthwiseBackward, dx: Binding, sink: FilterSink): void {
  const { batch, inHeight, inWidth, outHeight, outWidth, kernelHeight, kernelWidth, padTop, inChannels } = convolution;
  const { x, activation, weight, affine, dy } = pass;
  const strip = stripOf(convolution, inWidth, true);
  const width = widthFor(inChannels);
  const [columns, taps] = [inChannels / width, kernelHeight * kernelWidth];
  const strips = Math.ceil(inWidth / strip.length);
  const allStrips = batch * inHeight * strips;
  // Each thread does the work of two kernels, so half as many will do.
  const chunks = chunksFor(allStrips, 2 * columns, FEWEST_STRIPS);
  const fused = fusionParts({ sourceAffine: affine, activation, slopeAt: x }, dy, width, width);
  const code = (): string => /* wgsl */ `
    ${fused.code()}
    ${LOAD_COLUMN}
    fn run(thread: i32) {
      let chunk = thread / u.columns;
      let column = thread - chunk * u.columns;
      let scale = ${affine ? 'sourceScale(column)' : 'S(1)'};
      ${unroll(taps, (tap) => `var tap${tap} = C(0);`)}
      var total = C(0);
      for (var strip = chunk; strip < u.allStrips; strip += u.chunks) { ${stripCode(convolution, strip)} }
      let start = chunk * ${taps + Number(sink.withTotals)} * u.columns + column;
      ${unroll(taps, (tap) => `set_partials(start + ${tap} * u.columns, tap${tap});`)}
      ${sink.withTotals ? `set_partials(start + ${taps} * u.columns, total);` : ''}
    }`;
  const variant = [strip.variant, kernelHeight, padTop, sink.withTotals, fused.variant].join(' ');
  const sizes = { height: inHeight, rowLength: inWidth, sourceHeight: outHeight, sourceWidth: outWidth };
  sink.collect(chunks, (partials) =>
    launch(
      { name: 'depthwiseGradients', variant, code },
      {
        reads: { ...fused.reads, weight },
        writes: { result: dx, partials },
        width,
        integers: { columns, strips, allStrips, chunks, ...sizes, ...fused.integers },
        threads: chunks * columns,
        flops: 2 * flopsOf(convolution),
      },
    ),
  );
}
