import type { StateDict } from '../../common/host-tensor';
import type { FeatureCache } from './feature-cache';

/** Takes features to `(x - mean) * scale`. */
export interface Standardisation {
  mean: Float64Array;
  scale: number;
}

/**
 * Centres each feature and scales all alike to a mean variance of 1, in place. A scale per feature does no better,
 * and would blow up features that are nearly dead, which fine-tuning may later wake.
 */
export function standardise({ values, width }: Pick<FeatureCache, 'values' | 'width'>): Standardisation {
  const rows = values.length / width;
  const mean = new Float64Array(width);
  for (let index = 0; index < values.length; index++) mean[index % width] += values[index] / rows;
  let squares = 0;
  for (let index = 0; index < values.length; index++) squares += (values[index] -= mean[index % width]) ** 2;
  const variance = squares / values.length;
  const scale = variance > 1e-12 ? 1 / Math.sqrt(variance) : 1;
  for (let index = 0; index < values.length; index++) values[index] *= scale;
  return { mean, scale };
}

/** The linear layer that gives on raw features what `layer` gives on standardised ones. */
export function foldInto(layer: StateDict, { mean, scale }: Standardisation): StateDict {
  const [weight, bias] = [layer.get('weight')!, layer.get('bias')!];
  const scaled = weight.data.map((value) => value * scale);
  const shifted = bias.data.map((value, row) =>
    mean.reduce((sum, centre, column) => sum - centre * scaled[row * mean.length + column], value),
  );
  return new Map([
    ['weight', { shape: weight.shape, data: scaled }],
    ['bias', { shape: bias.shape, data: shifted }],
  ]);
}
