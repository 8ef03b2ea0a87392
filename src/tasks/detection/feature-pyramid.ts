import type * as tf from '@tensorflow/tfjs';
import { Conv2d, init, Module } from '../../nn';
import * as ops from '../../ops';

/**
 * Merges a backbone's maps from coarse to fine, and adds coarser levels above them. All have `channels` channels.
 * Lin et al., "Feature Pyramid Networks for Object Detection", CVPR 2017, arXiv:1612.03144.
 */
export class FeaturePyramid extends Module<[maps: tf.Tensor[]], tf.Tensor[]> {
  private readonly laterals: Conv2d[];
  private readonly outputs: Conv2d[];
  private readonly extras: Conv2d[];

  constructor({ inChannels, channels, extraLevels }: { inChannels: number[]; channels: number; extraLevels: number }) {
    super();
    const conv = (name: string, inputs: number, size: number, stride = 1): Conv2d => {
      // The head normalises its input's scale away, and smaller weights move further in a short run.
      const weightInit = init.uniform(0.5 / Math.sqrt(inputs * size ** 2));
      return this.child(
        name,
        new Conv2d(inputs, channels, size, { stride, padding: size >> 1, weightInit, biasInit: init.zeros }),
      );
    };
    this.laterals = inChannels.map((inputs, level) => conv(`lateral_convs.${level}`, inputs, 1));
    this.outputs = inChannels.map((_, level) => conv(`output_convs.${level}`, channels, 3));
    this.extras = Array.from({ length: extraLevels }, (_, level) => conv(`extra_convs.${level}`, channels, 3, 2));
  }

  forward(maps: tf.Tensor[]): tf.Tensor[] {
    const merged = maps.map((map, level) => this.laterals[level].call(map));
    for (let level = merged.length - 2; level >= 0; level--) {
      const [, height, width] = merged[level].shape;
      merged[level] = ops.add(merged[level], ops.resizeNearest(merged[level + 1], [height, width]));
    }
    const levels = merged.map((map, level) => this.outputs[level].call(map));
    this.extras.forEach((conv, index) => {
      levels.push(conv.call(ops.activate(levels.at(-1)!, index === 0 ? 'identity' : 'relu')));
    });
    return levels;
  }
}
