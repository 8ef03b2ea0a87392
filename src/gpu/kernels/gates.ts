// Multiplying by a gate for each channel of each sample, and the gradients of that.
import type * as tf from '@tensorflow/tfjs';
import { bind, type Binding } from '../launch';
import { allocate } from '../tensors';
import { widthFor } from '../wgsl';
import { type Activation, activationCode } from './activations';
import { columnsBySample, mapColumns, totalColumns } from './columns';
import type { FilterSink } from './filter-gradient';
import { launchReduction } from './reduction';

/** `y = activation(x) * gates`, for a convolution that would repeat this too often in its prologue. */
export function applyGates(activation: Activation, x: tf.Tensor, gates: tf.Tensor, y: tf.Tensor): void {
  const kernel = {
    name: 'gate',
    variant: activation,
    helpers: activationCode(activation),
    setup: 'let factor = gates(segment * u.columns + column);',
    each: 'set_y(index, activate(x(index)) * factor);',
  };
  mapColumns(kernel, columnsBySample(x), { reads: { x, gates }, writes: { y } });
}

/** From the gradient of `activation(x) * gates` to those of both. Without a `dy`, it is found in `dx` and replaced. */
export function gateGradients(
  activation: Activation,
  reads: { x: tf.Tensor; gates: tf.Tensor; dy?: tf.Tensor },
  { dx, dGates }: { dx?: Binding; dGates?: Binding },
): void {
  const kernel = {
    name: 'gateGradient',
    variant: activation,
    helpers: activationCode(activation),
    setup: 'let factor = gates(segment * u.columns + column);',
    each: /* wgsl */ `
      let gradient = ${reads.dy ? 'dy' : 'dx'}(index);
      let z = x(index);
      sum0 += gradient * activate(z);
      ${dx ? 'set_dx(index, gradient * factor * slope(z));' : ''}`,
  };
  const totals = dGates ?? { tensor: allocate(reads.gates.shape) };
  totalColumns(kernel, columnsBySample(reads.x), { reads, writes: { dx } }, totals);
}

/**
 * Finds the gates' gradient without a pass over the images, for a 1 x 1 convolution of gated x. Each sample's filter
 * gradient P is taken of x without its gates. Then for channel c of sample n, over the outputs o:
 *
 *   dGates[n, c] = sum of P[n, c, o] * weight[c, o] * scale[o], and `sink` receives P[n, c, o] * gates[n, c].
 */
export function gatedSink(
  sink: FilterSink,
  { weight, affine, gates }: Record<'weight' | 'affine' | 'gates', tf.Tensor>,
  dGates: tf.Tensor,
): FilterSink {
  const [samples, channels] = gates.shape;
  const outputs = weight.shape.at(-1)!;
  const width = widthFor(outputs);
  const [columns, rows] = [outputs / width, channels + Number(sink.withTotals)];
  const code = (): string => /* wgsl */ `
    fn work(item: i32, lane: i32) {
      let image = item / u.channels;
      let channel = item - image * u.channels;
      let gate = gates(item);
      var sum = V(0);
      for (var term = lane; term < u.sampleChunks * u.columns; term += LANES) {
        let chunk = term / u.columns;
        let column = term - chunk * u.columns;
        let index = ((image * u.sampleChunks + chunk) * u.rows + channel) * u.columns + column;
        let partial = partials(index);
        sum += partial * weight(channel * u.columns + column) * affine(column);
        set_partials(index, partial * gate);
      }
      let gradient = total(reduceSum(sum, lane));
      if (lane == 0) { set_dGates(item, gradient); }
    }`;
  const gate = ({ tensor: partials }: Binding, sampleChunks: number): void =>
    launchReduction(
      { name: 'gateFilterGradient', code },
      {
        reads: { weight, affine, gates: bind(gates, 1) },
        writes: { partials, dGates: bind(dGates, 1) },
        integers: { channels, columns, rows, sampleChunks },
        width,
        items: gates.size,
        terms: sampleChunks * columns,
      },
    );
  return {
    withTotals: sink.withTotals,
    bySample: true,
    collect: (chunks, fill) =>
      sink.collect(chunks, (partials) => {
        fill(partials);
        gate(partials, chunks / samples);
      }),
  };
}
