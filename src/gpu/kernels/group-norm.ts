import type * as tf from '@tensorflow/tfjs';
import { type Binding, launch } from '../launch';
import { allocate } from '../tensors';
import { allocateTerms, MOMENTS, SET_TERMS, sumDeviations } from './channel-norm';
import { columnsBySample, finishColumns, storeTotals } from './columns';

/** Names a thread's sample and channel, and the first channel of its group among all samples' channels. */
const PLACE = /* wgsl */ `
  let segment = thread / u.columns;
  let column = thread - segment * u.columns;
  let first = thread - column % u.groupSize;`;

/** The terms of each sample's groups, pooled from the moments of their channels. */
export function groupTerms(
  x: tf.Tensor,
  affine: { weight: tf.Tensor; bias: tf.Tensor },
  groups: number,
  eps: number,
): tf.Tensor {
  const layout = columnsBySample(x);
  const { segments, rows, channels } = layout;
  const moments = { means: allocate([segments, channels]), variances: allocate([segments, channels]) };
  const each = `${MOMENTS} set_means(item, mean); set_variances(item, variance);`;
  finishColumns({ name: 'channelMoments', each }, sumDeviations(x, layout), {
    reads: { x },
    writes: moments,
    integers: { rows },
  });

  const terms = allocateTerms(layout);
  const code = (): string => /* wgsl */ `
    alias V = f32;
    ${SET_TERMS}
    fn run(thread: i32) {
      ${PLACE}
      var mean = 0.0;
      for (var member = first; member < first + u.groupSize; member++) { mean += means(member); }
      mean /= f32(u.groupSize);
      var variance = 0.0;
      for (var member = first; member < first + u.groupSize; member++) {
        variance += variances(member) + (means(member) - mean) * (means(member) - mean);
      }
      setTerms(segment, column, mean, variance / f32(u.groupSize));
    }`;
  launch(
    { name: 'groupNormTerms', code },
    {
      reads: { ...moments, ...affine },
      writes: { terms },
      integers: { columns: channels, groupSize: channels / groups },
      floats: { eps },
      threads: segments * channels,
    },
  );
  return terms;
}

/** Finishes the gradient sums into the parameters' gradients, and returns the pulls of the groups' statistics. */
export function groupPulls(
  { x, terms, weight }: { x: tf.Tensor; terms: tf.Tensor; weight: tf.Tensor },
  groups: number,
  partials: tf.Tensor,
  targets: { dWeight?: Binding; dBias?: Binding },
): tf.Tensor {
  const { segments, rows, channels } = columnsBySample(x);
  const sums = { shiftSums: allocate([segments, channels]), scaleSums: allocate([segments, channels]) };
  storeTotals(partials, [{ tensor: sums.shiftSums }, { tensor: sums.scaleSums }]);

  const pulls = allocate([segments, 2, channels]);
  const code = (): string => /* wgsl */ `
    fn run(thread: i32) {
      ${PLACE}
      var pull = vec2f(0);
      for (var member = first; member < first + u.groupSize; member++) {
        pull += vec2f(shiftSums(member), scaleSums(member)) * weight(member - segment * u.columns);
      }
      pull *= terms((segment * 4 + 1) * u.columns + column) / f32(u.rows * u.groupSize);
      set_pulls(segment * 2 * u.columns + column, pull.x);
      set_pulls((segment * 2 + 1) * u.columns + column, pull.y);
      if (segment == 0) {
        var sums = vec2f(0);
        for (var index = column; index < u.threadCount; index += u.columns) { sums += vec2f(shiftSums(index), scaleSums(index)); }
        ${targets.dBias ? 'set_dBias(column, sums.x);' : ''}
        ${targets.dWeight ? 'set_dWeight(column, sums.y);' : ''}
      }
    }`;
  launch(
    { name: 'groupNormPulls', code },
    {
      reads: { ...sums, terms, weight },
      writes: { pulls, ...targets },
      integers: { rows, columns: channels, groupSize: channels / groups },
      threads: segments * channels,
    },
  );
  return pulls;
}
