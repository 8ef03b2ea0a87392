// A reduction works out two numbers a row; then a walk down the columns does the rest, loading each weight only once.
import type * as tf from '@tensorflow/tfjs';
import { bind, type Binding } from '../launch';
import { allocate } from '../tensors';
import { widthFor } from '../wgsl';
import { columnsOf, mapColumns, storeTotals, sumColumns } from './columns';
import { launchReduction } from './reduction';

/** Runs `body` once a row, with `rowMean(value)` over the lanes' sums. It stores two numbers in `results`. */
function reduceRows(
  name: string,
  body: string,
  reads: { x: tf.Tensor } & Record<string, tf.Tensor | Binding | undefined>,
  eps = 0,
): tf.Tensor {
  const { rows, channels } = columnsOf(reads.x);
  const width = widthFor(channels);
  const results = allocate([rows * 2]);
  const code = (): string => /* wgsl */ `
    fn rowMean(value: V, lane: i32) -> f32 { return total(reduceSum(value, lane)) / f32(u.columns * ${width}); }
    fn work(row: i32, lane: i32) {
      let start = row * u.columns;
      ${body}
      if (lane == 0) { set_results(2 * row, first); set_results(2 * row + 1, second); }
    }`;
  const columns = channels / width;
  launchReduction(
    { name, code },
    {
      reads,
      writes: { results: bind(results, 1) },
      width,
      integers: { columns },
      floats: { eps },
      items: rows,
      terms: columns,
    },
  );
  return results;
}

const NORMALISED = '(x(index) - moments(2 * row)) * moments(2 * row + 1)';

/** Returns each row's mean and inverse deviation, for the backward pass. */
export function layerNorm(
  reads: { x: tf.Tensor; weight: tf.Tensor; bias?: tf.Tensor },
  eps: number,
  y: tf.Tensor,
): tf.Tensor {
  const statistics = /* wgsl */ `
    var sum = V(0);
    for (var column = lane; column < u.columns; column += LANES) { sum += x(start + column); }
    let first = rowMean(sum, lane);
    var squares = V(0);
    for (var column = lane; column < u.columns; column += LANES) {
      let centred = x(start + column) - first;
      squares += centred * centred;
    }
    let second = 1 / sqrt(rowMean(squares, lane) + u.eps);`;
  const moments = reduceRows('layerNormStatistics', statistics, { x: reads.x }, eps);
  const setup = `let scale = weight(column); let shift = ${reads.bias ? 'bias(column)' : 'V(0)'};`;
  mapColumns({ name: 'layerNorm', setup, each: `set_y(index, ${NORMALISED} * scale + shift);` }, columnsOf(y), {
    reads: { ...reads, moments: bind(moments, 1) },
    writes: { y },
  });
  return moments;
}

export function layerNormGradients(
  saved: { x: tf.Tensor; weight: tf.Tensor; moments: tf.Tensor; dy: tf.Tensor },
  { dx, dWeight, dBias }: { dx?: Binding; dWeight?: Binding; dBias?: Binding },
): void {
  const reads = { ...saved, moments: bind(saved.moments, 1) };
  const rowPulls = /* wgsl */ `
    let mean = moments(2 * row);
    var sum = V(0);
    var products = V(0);
    for (var column = lane; column < u.columns; column += LANES) {
      let scaled = dy(start + column) * weight(column);
      sum += scaled;
      products += scaled * (x(start + column) - mean);
    }
    let first = rowMean(sum, lane);
    let second = rowMean(products, lane) * moments(2 * row + 1);`;
  const pulls = dx && bind(reduceRows('layerNormPulls', rowPulls, reads), 1);
  const each = /* wgsl */ `
    let normalised = ${NORMALISED};
    let gradient = dy(index);
    sum0 += gradient;
    sum1 += gradient * normalised;
    ${dx ? 'set_dx(index, (gradient * scale - pulls(2 * row) - normalised * pulls(2 * row + 1)) * moments(2 * row + 1));' : ''}`;
  const kernel = { name: 'layerNormGradient', sums: 2, setup: 'let scale = weight(column);', each };
  storeTotals(sumColumns(kernel, columnsOf(saved.x), { reads: { ...reads, pulls }, writes: { dx } }), [dBias, dWeight]);
}
