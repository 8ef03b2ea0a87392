// Global response norm: y = x * gain + bias, with gain = 1 + weight * norm / (the mean norm over channels + eps).
import type * as tf from '@tensorflow/tfjs';
import type { Binding, Bindings } from '../launch';
import { allocate } from '../tensors';
import { widthFor } from '../wgsl';
import { columnsBySample, finishColumns, mapColumns, storeTotals, sumColumns } from './columns';
import { launchReduction } from './reduction';

/** Runs `body` with one workgroup a sample, which knows the sample's `divisor`. */
function eachSample(
  name: string,
  body: string,
  norms: tf.Tensor,
  eps: number,
  operands: { reads: Bindings; writes: Bindings },
): void {
  const [samples, channels] = norms.shape;
  const width = widthFor(channels);
  const code = (): string => /* wgsl */ `
    fn channelMean(value: V, lane: i32) -> f32 { return total(reduceSum(value, lane)) / f32(u.columns * ${width}); }
    fn work(sample: i32, lane: i32) {
      let start = sample * u.columns;
      var normSum = V(0);
      for (var column = lane; column < u.columns; column += LANES) { normSum += norms(start + column); }
      let divisor = channelMean(normSum, lane) + u.eps;
      ${body}
    }`;
  const columns = channels / width;
  launchReduction(
    { name, code },
    {
      reads: { norms, ...operands.reads },
      writes: operands.writes,
      width,
      integers: { columns },
      floats: { eps },
      items: samples,
      terms: columns,
    },
  );
}

export function responseNorm(
  { x, weight, bias }: { x: tf.Tensor; weight: tf.Tensor; bias: tf.Tensor },
  eps: number,
  y: tf.Tensor,
): { norms: tf.Tensor; gains: tf.Tensor } {
  const layout = columnsBySample(x);
  const [norms, gains] = [0, 1].map(() => allocate([layout.segments, layout.channels]));
  const squares = sumColumns(
    { name: 'squareSums', sums: 1, each: 'let value = x(index); sum0 += value * value;' },
    layout,
    { reads: { x } },
  );
  finishColumns({ name: 'responseNorms', each: 'set_norms(item, sqrt(sum0));' }, squares, { writes: { norms } });
  const setGains = /* wgsl */ `
    for (var column = lane; column < u.columns; column += LANES) {
      set_gains(start + column, 1 + weight(column) * norms(start + column) / divisor);
    }`;
  eachSample('responseGains', setGains, norms, eps, { reads: { weight }, writes: { gains } });
  const setup = 'let gain = gains(segment * u.columns + column); let shift = bias(column);';
  mapColumns({ name: 'responseNorm', setup, each: 'set_y(index, x(index) * gain + shift);' }, layout, {
    reads: { x, gains, bias },
    writes: { y },
  });
  return { norms, gains };
}

export function responseNormGradients(
  { x, weight, norms, gains, dy }: Record<'x' | 'weight' | 'norms' | 'gains' | 'dy', tf.Tensor>,
  eps: number,
  { dx, dWeight, dBias }: { dx?: Binding; dWeight?: Binding; dBias?: Binding },
): void {
  const layout = columnsBySample(x);
  const [dySums, dGains, pulls] = [0, 1, 2].map(() => allocate(norms.shape));
  const each = 'let gradient = dy(index); sum0 += gradient; sum1 += gradient * x(index);';
  storeTotals(sumColumns({ name: 'responseGradientSums', sums: 2, each }, layout, { reads: { x, dy } }), [
    { tensor: dySums },
    { tensor: dGains },
  ]);

  const bySample = allocate([1, layout.segments, 2, layout.channels]);
  const setPulls = /* wgsl */ `
    var weighted = V(0);
    for (var column = lane; column < u.columns; column += LANES) {
      weighted += dGains(start + column) * weight(column) * norms(start + column);
    }
    let throughMean = channelMean(weighted, lane) / divisor;
    for (var column = lane; column < u.columns; column += LANES) {
      let norm = norms(start + column);
      let dNorm = (dGains(start + column) * weight(column) - throughMean) / divisor;
      set_pulls(start + column, select(V(0), dNorm / norm, norm > V(0)));
      set_bySample(2 * start + column, dySums(start + column));
      set_bySample(2 * start + u.columns + column, dGains(start + column) * norm / divisor);
    }`;
  eachSample('responsePulls', setPulls, norms, eps, { reads: { weight, dySums, dGains }, writes: { pulls, bySample } });
  storeTotals(bySample, [dBias, dWeight]);
  if (!dx) return;
  const setup = 'let gain = gains(segment * u.columns + column); let pull = pulls(segment * u.columns + column);';
  mapColumns(
    { name: 'responseInputGradient', setup, each: 'set_dx(index, dy(index) * gain + x(index) * pull);' },
    layout,
    {
      reads: { x, dy, gains, pulls },
      writes: { dx },
    },
  );
}
