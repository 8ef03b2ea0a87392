import * as tf from '@tensorflow/tfjs';
import { drawMix, mixImages, mixTargets } from '../../transforms/mixing';
import type { RenderedBatch } from '../target-kind';

/** One row of class weights for each image. Mixup and cutmix blend the rows as they blend the images. */
export function collateLabels(
  { images, samples, mixing }: RenderedBatch,
  classCount: number,
): { images: tf.Tensor4D; targets: tf.Tensor2D } {
  const [count, size] = images.shape;
  const weights = new Float32Array(count * classCount);
  for (const [row, { labels }] of samples.entries()) for (const label of labels) weights[row * classCount + label] = 1;
  const { mixupAlpha = 0, cutmixAlpha = 0 } = mixing ?? {};
  const mix = mixing && drawMix(mixing.random, size, { mixupAlpha, cutmixAlpha });
  if (!mix) return { images, targets: tf.tensor2d(weights, [count, classCount]) };
  try {
    return {
      images: mixImages(images, mix),
      targets: tf.tensor2d(mixTargets(weights, classCount, size, mix), [count, classCount]),
    };
  } finally {
    images.dispose();
  }
}
