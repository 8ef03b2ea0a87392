import type { StateDict } from '../../../common/host-tensor';

/** Takes features to `(x - mean) * scale`. */
export interface Standardisation {
  mean: Float64Array;
  scale: number;
}

/**
 * Centres each feature and scales all alike to a mean variance of 1. A scale per feature does no better, and would blow
 * up features that are nearly dead, which fine-tuning may later wake.
 */
export function standardisationOf(values: Float32Array, width: number): Standardisation {
  const rows = values.length / width;
  const mean = new Float64Array(width);
  for (let index = 0; index < values.length; index++) mean[index % width] += values[index] / rows;
  let squares = 0;
  for (let index = 0; index < values.length; index++) squares += (values[index] - mean[index % width]) ** 2;
  const variance = squares / values.length;
  return { mean, scale: variance > 1e-12 ? 1 / Math.sqrt(variance) : 1 };
}

export function standardise(values: Float32Array, { mean, scale }: Standardisation): Float32Array {
  const result = new Float32Array(values.length);
  for (let start = 0; start < values.length; start += mean.length)
    for (let column = 0; column < mean.length; column++)
      result[start + column] = (values[start + column] - mean[column]) * scale;
  return result;
}

/** The linear layer that gives on raw features what `layer` gives on standardised ones, plus what `base` gives. */
export function foldInto(layer: StateDict, { mean, scale }: Standardisation, base?: StateDict): StateDict {
  const [weight, bias] = [layer.get('weight')!, layer.get('bias')!];
  const scaled = weight.data.map((value) => value * scale);
  const shifted = bias.data.map((value, row) =>
    mean.reduce((sum, centre, column) => sum - centre * scaled[row * mean.length + column], value),
  );
  const onBase = (key: string, values: Float32Array): Float32Array => {
    const start = base?.get(key)!.data;
    return start ? values.map((value, index) => value + start[index]) : values;
  };
  return new Map([
    ['weight', { shape: weight.shape, data: onBase('weight', scaled) }],
    ['bias', { shape: bias.shape, data: onBase('bias', shifted) }],
  ]);
}
