// Batch norm with frozen statistics, or a layer scale, folded into the convolution before it. For each output channel:
//
//   z = gamma * (conv(x, W) + bias - mean) / deviation + beta  =  conv(x, W) * scale + shift
//
// The convolution's own output is never stored, and gamma's gradient does without it. With the plain filter gradient
// G = sum of x * dz over pixels, and the total T = sum of dz:
//
//   dW = G * scale    dBias = T * scale    dBeta = T    dGamma = (W . G + (bias - mean) * T) / deviation
//
// Nothing divides by gamma, so a channel whose gamma is zero, as at the end of a fresh ResNet block, still learns.
import type * as tf from '@tensorflow/tfjs';
import { type Binding, launch } from '../launch';
import { allocate } from '../tensors';
import { widthFor } from '../wgsl';
import { storeTotals } from './columns';
import type { FilterSink } from './filter-gradient';
import { abreastFor, lanesFor, launchReduction, MOST_LANES } from './reduction';

/** A layer scale has `gamma` alone. */
export type AffineInputs = { gamma: tf.Tensor } & Partial<Record<'bias' | 'beta' | 'mean' | 'variance', tf.Tensor>>;
export type AffineTargets = Partial<Record<'dWeight' | 'dBias' | 'dGamma' | 'dBeta', Binding>>;

/** A lane that would add up more partial sums than this is slower than a dispatch that adds them first. */
const LONGEST_LANE = 64;
const SHORT_SUM = 1024;

/** [4, channels]: scale, shift, 1 / deviation, and bias - mean. */
export function affineOf(inputs: AffineInputs, eps: number): tf.Tensor {
  const channels = inputs.gamma.size;
  const affine = allocate([4, channels]);
  const orZero = (name: keyof AffineInputs): string => (inputs[name] ? `${name}(channel)` : '0f');
  const code = (): string => /* wgsl */ `
    fn run(channel: i32) {
      let inverseDeviation = ${inputs.variance ? '1 / sqrt(variance(channel) + u.eps)' : '1f'};
      let offset = ${orZero('bias')} - ${orZero('mean')};
      let scale = gamma(channel) * inverseDeviation;
      set_affine(channel, scale);
      set_affine(u.channels + channel, offset * scale + ${orZero('beta')});
      set_affine(2 * u.channels + channel, inverseDeviation);
      set_affine(3 * u.channels + channel, offset);
    }`;
  launch(
    { name: 'affine', code },
    { reads: inputs, writes: { affine }, integers: { channels }, floats: { eps }, threads: channels },
  );
  return affine;
}

/** A workgroup takes one vector of channels. Its lanes lie abreast over the rows, and any left share the chunks. */
function unfoldCode({ dWeight, dBias, dGamma, dBeta }: AffineTargets): string {
  return /* wgsl */ `
    fn work(column: i32, lane: i32) {
      let scale = affine(column);
      let chunkSize = (u.rows + 1) * u.columns;
      let chunkStep = LANES / u.abreast;
      var products = V(0);
      var totals = V(0);
      for (var first = 0; first <= u.rows; first += u.abreast) {
        let row = first + (lane & (u.abreast - 1));
        let index = row * u.columns + column;
        var sum = V(0);
        for (var chunk = lane / u.abreast; chunk < u.chunks && row <= u.rows; chunk += chunkStep) {
          sum += partials(chunk * chunkSize + index);
        }
        if (chunkStep > 1) { sum = reduceAbreast(sum, lane, u.abreast); }
        if (lane < u.abreast && row < u.rows) {
          ${dWeight ? 'set_dWeight(index, sum * scale);' : ''}
          products += sum * weight(index);
        }
        if (lane < u.abreast && row == u.rows) { totals = sum; }
      }
      products = reduceSum(products, lane);
      totals = reduceSum(totals, lane);
      if (lane == 0) {
        ${dBias ? 'set_dBias(column, totals * scale);' : ''}
        ${dBeta ? 'set_dBeta(column, totals);' : ''}
        ${dGamma ? 'set_dGamma(column, (products + affine(3 * u.columns + column) * totals) * affine(2 * u.columns + column));' : ''}
      }
    }`;
}

/** Turns the plain filter gradient into the gradients of the weight and of what was folded into `affine`. */
export function affineSink(weight: tf.Tensor, affine: tf.Tensor, targets: AffineTargets): FilterSink {
  const channels = weight.shape.at(-1)!;
  const [rows, width] = [weight.size / channels, widthFor(channels)];
  const unfold = (partials: tf.Tensor): void => {
    const chunks = partials.shape[1]!;
    const terms = (rows + 1) * chunks;
    // A short sum is over before a large workgroup has met at its barriers.
    const lanes = terms > SHORT_SUM ? MOST_LANES : undefined;
    const abreast = abreastFor(rows + 1, lanesFor(terms, lanes));
    const columns = channels / width;
    launchReduction(
      { name: 'affineGradient', code: () => unfoldCode(targets) },
      {
        reads: { partials, weight, affine },
        writes: targets,
        integers: { rows, columns, chunks, abreast },
        width,
        items: columns,
        terms,
        lanes,
      },
    );
  };
  return {
    withTotals: true,
    collect(chunks, fill) {
      const size = (rows + 1) * channels;
      const partials = allocate([1, chunks, 1, size]);
      fill({ tensor: partials, accumulate: false });
      if (chunks < 4 || (rows + 1) * chunks <= LONGEST_LANE * MOST_LANES) return unfold(partials);
      const sums = allocate([1, 1, 1, size]);
      storeTotals(partials, [{ tensor: sums }]);
      unfold(sums);
    },
  };
}
