// What batch norm and group norm share. Both come down to four terms for each channel of each segment, with which
//   normalised = (x - mean) * inverseDeviation,   y = activate((x - mean) * scale + shift + residual).
// Backward recomputes those from x, so it saves neither y nor a mask.
import type * as tf from '@tensorflow/tfjs';
import type { Binding } from '../launch';
import { allocate } from '../tensors';
import { type Activation, activationCode } from './activations';
import { type ColumnKernel, type Columns, mapColumns, sumColumns } from './columns';

export interface Normalisation {
  layout: Columns;
  activation: Activation;
  x: tf.Tensor;
  terms: tf.Tensor;
  residual?: tf.Tensor;
}

export type InputGradients = { dx?: Binding; dResidual?: Binding };

export function allocateTerms({ segments, channels }: Columns): tf.Tensor {
  return allocate([segments, 4, channels]);
}

/** Defines `setTerms`, for a kernel that binds `weight`, `bias` and `terms`. */
export const SET_TERMS = /* wgsl */ `
  fn setTerms(segment: i32, column: i32, mean: V, variance: V) {
    let inverseDeviation = 1 / sqrt(variance + u.eps);
    let start = segment * 4 * u.columns + column;
    set_terms(start, mean);
    set_terms(start + u.columns, inverseDeviation);
    set_terms(start + 2 * u.columns, inverseDeviation * weight(column));
    set_terms(start + 3 * u.columns, bias(column));
  }`;

/** Turns the totals of `sumDeviations` into `mean` and `variance`. The kernel binds `x` and has the uniform `rows`. */
export const MOMENTS = /* wgsl */ `
  let drift = sum0 / f32(u.rows);
  let mean = x(segment * u.rows * u.columns + column) + drift;
  let variance = abs(sum1 / f32(u.rows) - drift * drift);`;

/** Sums distances from the first row, and their squares: unlike raw squares, those do not cancel under a large mean. */
export function sumDeviations(x: tf.Tensor, layout: Columns): tf.Tensor {
  const setup = 'let first = x(segment * u.rows * u.columns + column);';
  const each = 'let deviation = x(index) - first; sum0 += deviation; sum1 += deviation * deviation;';
  return sumColumns({ name: 'normStatistics', sums: 2, setup, each }, layout, { reads: { x } });
}

function kernelFor(name: string, { activation, residual }: Normalisation, each: string, setup = ''): ColumnKernel {
  return {
    name,
    variant: activation,
    helpers: activationCode(activation),
    setup: /* wgsl */ `
      let start = segment * 4 * u.columns + column;
      let mean = terms(start);
      let inverseDeviation = terms(start + u.columns);
      let scale = terms(start + 2 * u.columns);
      let shift = terms(start + 3 * u.columns);
      ${setup}`,
    each: /* wgsl */ `
      let centred = x(index) - mean;
      let z = centred * scale + shift${residual ? ' + residual(index)' : ''};
      ${each}`,
  };
}

export function normalise(normalisation: Normalisation, y: tf.Tensor): void {
  const { layout, x, terms, residual } = normalisation;
  mapColumns(kernelFor('normalise', normalisation, 'set_y(index, activate(z));'), layout, {
    reads: { x, terms, residual },
    writes: { y },
  });
}

function storeGradients({ dx, dResidual }: InputGradients, value: string): string {
  return `${dx ? `set_dx(index, ${value});` : ''} ${dResidual ? 'set_dResidual(index, dz);' : ''}`;
}

/**
 * Partial sums of dz and of dz * normalised, which are the gradients of shift and scale. With fixed statistics the
 * input's gradients need no sums, and this same pass writes them.
 */
export function sumGradients(normalisation: Normalisation, dy: tf.Tensor, writes: InputGradients = {}): tf.Tensor {
  const { layout, x, terms, residual } = normalisation;
  const each = /* wgsl */ `
    let dz = dy(index) * slope(z);
    sum0 += dz;
    sum1 += dz * centred * inverseDeviation;
    ${storeGradients(writes, 'dz * scale')}`;
  return sumColumns({ ...kernelFor('normGradientSums', normalisation, each), sums: 2 }, layout, {
    reads: { x, terms, residual, dy },
    writes,
  });
}

/** `pulls` is [segments, 2, channels]: what flows back through the mean, and through the variance per unit normalised. */
export function propagate(normalisation: Normalisation, dy: tf.Tensor, pulls: tf.Tensor, writes: InputGradients): void {
  const { layout, x, terms, residual } = normalisation;
  const setup = /* wgsl */ `
    let meanPull = pulls(segment * 2 * u.columns + column);
    let variancePull = pulls((segment * 2 + 1) * u.columns + column) * inverseDeviation;`;
  const each = `let dz = dy(index) * slope(z); ${storeGradients(writes, 'dz * scale - meanPull - centred * variancePull')}`;
  mapColumns(kernelFor('normInputGradient', normalisation, each, setup), layout, {
    reads: { x, terms, residual, dy, pulls },
    writes,
  });
}
