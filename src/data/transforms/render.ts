import * as tf from '@tensorflow/tfjs';
import { usesFusedKernels } from '../../gpu';
import type { Plan } from './plan';
import { type Normalization, renderOnCpu } from './render-cpu';
import { renderOnGpu } from './render-kernel';

/** The normalised `[N, size, size, 3]` batch that plans describe. No source has more than `maxPixels`. */
export function render(plans: readonly Plan[], normalization: Normalization, maxPixels: number): tf.Tensor4D {
  const { size } = plans[0];
  return tf.tidy(() =>
    usesFusedKernels()
      ? renderOnGpu(plans, normalization, maxPixels)
      : tf.tensor4d(renderOnCpu(plans, normalization), [plans.length, size, size, 3]),
  );
}
