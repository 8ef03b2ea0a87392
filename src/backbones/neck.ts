// The hidden layers of a trained head, such as fastai's (https://docs.fast.ai/vision.learner.html#create_head). They count
// as part of the backbone, so the linear probe, new classes and exports see an ordinary linear head.
import type * as tf from '@tensorflow/tfjs';
import { activationLayer, Linear, Sequential } from '../nn';
import * as ops from '../ops';
import { Backbone, type FeatureInfo, type TokenLayout } from './backbone';
import type { Neck } from './spec';

/** Small overlapping windows cover a map of any size, which one window does not. */
function globalMaxPool(map: tf.Tensor): tf.Tensor {
  let pooled = map;
  while (pooled.shape[1]! * pooled.shape[2]! > 1)
    pooled = ops.maxPool(pooled, { kernelSize: 3, stride: 2, padding: 1 });
  return ops.reshape(pooled, [-1, map.shape[3]!]);
}

/** Its keys are `body.<timm's key>`, then `neck.0`, `neck.2` and so on. */
export class BackboneWithNeck extends Backbone {
  readonly numFeatures: number;
  readonly featureInfo: FeatureInfo[];
  readonly classifierKeys = ['fc'];
  override readonly tokenLayout?: TokenLayout;
  private readonly pool: Neck['pool'];
  private readonly hidden: Sequential;

  constructor(
    readonly body: Backbone,
    { pool, widths }: Neck,
  ) {
    super({});
    this.child('body', body);
    const layers = widths
      .slice(1)
      .flatMap((width, index) => [new Linear(widths[index], width), activationLayer('relu')]);
    this.hidden = this.child('neck', new Sequential(layers));
    this.pool = pool;
    this.numFeatures = widths[widths.length - 1];
    this.featureInfo = body.featureInfo;
    this.tokenLayout = body.tokenLayout;
    this.spec = body.spec;
  }

  forwardFeatures(images: tf.Tensor): tf.Tensor {
    return this.body.forwardFeatures(images);
  }

  featureMaps(images: tf.Tensor): tf.Tensor[] {
    return this.body.featureMaps(images);
  }

  override forwardHead(features: tf.Tensor): tf.Tensor {
    if (this.pool === 'backbone') return this.hidden.call(this.body.forwardHead(features));
    const mean = ops.globalAvgPool(features);
    return this.hidden.call(this.pool === 'avg' ? mean : ops.concat([globalMaxPool(features), mean], 1));
  }
}
