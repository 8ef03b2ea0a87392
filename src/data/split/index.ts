import { TabtrainError } from '../../common/errors';
import type { Dataset } from '../dataset';
import { recordedSides, type TrainingRecord } from '../training-record';
import { holdOut } from './hold-out';
import { holdOutAsVersion1 } from './version-1';

/** The run whose automatic split is wanted again: its record, or `version-1` for a run from before there were any. */
export type SplitOrigin = TrainingRecord | 'version-1';

export const DEFAULT_VAL_SPLIT = 0.1;

export interface SplitOptions {
  /** The share of the training images to hold out. Default 0.1; 0 holds out none. */
  valSplit?: number;
  seed?: number;
  /** The images of this run keep their side, and only new ones are shared out. */
  splitOf?: SplitOrigin;
}

/**
 * Holds out a seeded, stratified validation split, unless the dataset has one. Images keep their side when others are
 * added, near-duplicates and frames of one recording stay together, and every class keeps a training image.
 */
export function withValidationSplit(dataset: Dataset, options: SplitOptions = {}): Dataset {
  const { valSplit = DEFAULT_VAL_SPLIT, seed = 0, splitOf } = options;
  if (!(valSplit >= 0 && valSplit < 1)) {
    throw new TabtrainError('bad-option', `Expected valSplit to be at least 0 and below 1, but received ${valSplit}.`);
  }
  const { train, val, test } = dataset.splits;
  if (val.length > 0 || valSplit === 0) return dataset;
  const held =
    splitOf === 'version-1'
      ? holdOutAsVersion1(train, valSplit, seed)
      : holdOut(train, valSplit, seed, splitOf && recordedSides(splitOf, train));
  return {
    ...dataset,
    splits: {
      train: train.filter((sample) => !held.has(sample)),
      val: train.filter((sample) => held.has(sample)),
      test,
    },
  };
}
