import type * as tf from '@tensorflow/tfjs';
import { type Binding, launch } from '../launch';
import { allocate, unshare } from '../tensors';
import { IS_FINITE } from '../wgsl';
import { allocateTerms, MOMENTS, SET_TERMS, sumDeviations } from './channel-norm';
import { columnsOf, finishColumns } from './columns';

type State = { weight: tf.Tensor; bias: tf.Tensor; runningMean: tf.Tensor; runningVar: tf.Tensor };

/** The terms of the batch's own statistics. The running ones are updated in place, unless the batch has diverged. */
export function batchTerms(x: tf.Tensor, state: State, floats: { eps: number; momentum: number }): tf.Tensor {
  const layout = columnsOf(x);
  const terms = allocateTerms(layout);
  const each = /* wgsl */ `
    ${MOMENTS}
    setTerms(0, column, mean, variance);
    if (isFinite(total(variance))) {
      set_runningMean(column, mix(runningMean(column), mean, u.momentum));
      set_runningVar(column, mix(runningVar(column), variance * f32(u.rows) / f32(max(u.rows - 1, 1)), u.momentum));
    }`;
  finishColumns({ name: 'batchNormTerms', helpers: SET_TERMS + IS_FINITE, each }, sumDeviations(x, layout), {
    reads: { x, weight: state.weight, bias: state.bias },
    writes: { terms, runningMean: unshare(state.runningMean), runningVar: unshare(state.runningVar) },
    integers: { rows: layout.rows },
    floats,
  });
  return terms;
}

/** The terms of the running statistics. */
export function runningTerms(x: tf.Tensor, state: State, eps: number): tf.Tensor {
  const layout = columnsOf(x);
  const terms = allocateTerms(layout);
  const code = (): string => /* wgsl */ `
    alias V = f32;
    ${SET_TERMS}
    fn run(column: i32) { setTerms(0, column, runningMean(column), runningVar(column)); }`;
  launch(
    { name: 'batchNormRunningTerms', code },
    {
      reads: state,
      writes: { terms },
      integers: { columns: layout.channels },
      floats: { eps },
      threads: layout.channels,
    },
  );
  return terms;
}

/** Finishes the gradient sums into the parameters' gradients, and returns the pulls of the batch's statistics. */
export function batchPulls(
  x: tf.Tensor,
  terms: tf.Tensor,
  partials: tf.Tensor,
  targets: { dWeight?: Binding; dBias?: Binding },
): tf.Tensor {
  const { rows, channels } = columnsOf(x);
  const pulls = allocate([1, 2, channels]);
  const each = /* wgsl */ `
    ${targets.dBias ? 'set_dBias(column, sum0);' : ''}
    ${targets.dWeight ? 'set_dWeight(column, sum1);' : ''}
    let share = terms(2 * u.columns + column) / f32(u.rows);
    set_pulls(column, sum0 * share);
    set_pulls(u.columns + column, sum1 * share);`;
  finishColumns({ name: 'batchNormPulls', each }, partials, {
    reads: { terms },
    writes: { pulls, ...targets },
    integers: { rows },
  });
  return pulls;
}
