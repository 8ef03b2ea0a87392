import type * as tf from '@tensorflow/tfjs';
import { distinct } from '../../collections';
import type { TargetKind } from '../target-kind';
import { collateLabels } from './collate';

/** Classes of the whole image: exactly one, or any number in a multi-label dataset. */
export const labelTargets: TargetKind<tf.Tensor2D> = {
  noun: ['image', 'images'],
  count: () => ({}),
  fingerprint: ({ labels }) => [labels, []],
  remap(sample, newIndices, { multiLabel }) {
    const labels = distinct(sample.labels.flatMap((label) => newIndices[label] ?? [])).sort((a, b) => a - b);
    return multiLabel || labels.length > 0 ? { ...sample, labels } : undefined;
  },
  refuseLabels: (count, { multiLabel }) => (multiLabel || count === 1 ? undefined : 'one label'),
  hasBoxes: false,
  warp: () => ({ boxes: [] }),
  collate: collateLabels,
};
