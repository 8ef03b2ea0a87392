import * as tf from '@tensorflow/tfjs';
import type { Backbone } from '../backbones';
import type { Module } from '../nn';

/**
 * Grad-CAM (Selvaraju et al. 2017) of one image, [height, width]: the last feature map's channels, each weighted by
 * the mean gradient of the class's logit, with negative sums cut off.
 */
export function gradCam(backbone: Backbone, head: Module, image: tf.Tensor, classIndex: number): tf.Tensor {
  return tf.tidy(() => {
    const features = backbone.forwardFeatures(image);
    const logit = (map: tf.Tensor): tf.Tensor => head.call(backbone.forwardHead(map)).slice([0, classIndex], [1, 1]);
    const weights = tf.grad(logit)(features).mean([1, 2], true);
    return features.mul(weights).sum(3).relu().squeeze([0]);
  });
}
