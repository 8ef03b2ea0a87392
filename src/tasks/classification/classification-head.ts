import type * as tf from '@tensorflow/tfjs';
import { Dropout, Linear, Module } from '../../nn';

/** From pooled features to logits, under AutoTimm's key `head.fc`. */
export class ClassificationHead extends Module {
  readonly fc: Linear;
  private readonly drop: Dropout;

  constructor(features: number, classes: number, dropout: number) {
    super();
    this.drop = this.child('drop', new Dropout(dropout));
    this.fc = this.child('fc', new Linear(features, classes));
  }

  forward(features: tf.Tensor): tf.Tensor {
    return this.fc.call(this.drop.call(features));
  }
}
