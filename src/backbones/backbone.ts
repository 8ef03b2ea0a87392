import type * as tf from '@tensorflow/tfjs';
import type { StateDict } from '../common/host-tensor';
import { Dropout, type LoadReport } from '../nn';
import * as ops from '../ops';
import { Composite } from './layers/composite';
import type { BackboneSpec, PretrainedConfig } from './spec';

/** One of a backbone's feature maps. */
export interface FeatureInfo {
  channels: number;
  /** Input pixels per cell. */
  stride: number;
}

/** What became of a weights file. */
export interface WeightsReport extends LoadReport {
  /** The hub repository or the file's name. */
  source: string;
  /** Position tables that were resampled for the image size. */
  resampled: string[];
}

/** How a vision transformer's tokens relate to the image and to its pooled features. */
export interface TokenLayout {
  patchSize: number;
  /** Class, distillation and register tokens. The patches follow them, row by row. */
  prefixCount: number;
  /** The range of tokens that is pooled. Without an end, it runs to the last. */
  pooled: [start: number, end?: number];
  /** Whether one more attention layer pools them, or a plain mean. */
  attentionPool: boolean;
}

/**
 * A timm model without its classifier. It takes normalised NHWC images and gives pooled features.
 *
 * @example
 * const backbone = await createBackbone('resnet18');
 * const features = backbone.call(images); // [N, 224, 224, 3] to [N, 512]
 * const maps = backbone.featureMaps(images); // at the strides in backbone.featureInfo
 */
export abstract class Backbone extends Composite {
  /** Set by `createBackbone`. */
  declare spec: BackboneSpec;
  /** Absent unless `createBackbone` loaded weights. */
  weightsReport?: WeightsReport;
  /** Only vision transformers have one. */
  readonly tokenLayout?: TokenLayout;

  /** Width of the pooled features. */
  abstract readonly numFeatures: number;
  /** Describes `featureMaps`, finest first. The last three have strides 8, 16 and 32. */
  abstract readonly featureInfo: FeatureInfo[];
  /** Where timm keeps its linear classifier. Distilled DeiT has two, whose logits are averaged. */
  abstract readonly classifierKeys: string[];
  private readonly dropout: Dropout;

  constructor({ drop_rate: rate = 0 }: { drop_rate?: number }) {
    super();
    this.dropout = this.child('head_drop', new Dropout(rate));
  }

  get pretrainedConfig(): PretrainedConfig {
    return this.spec.pretrainedConfig;
  }

  /** Features before pooling: an NHWC map, or [N, tokens, C] for a vision transformer. */
  abstract forwardFeatures(images: tf.Tensor): tf.Tensor;

  /** NHWC maps at several scales, for detection. */
  abstract featureMaps(images: tf.Tensor): tf.Tensor[];

  /** From `forwardFeatures` to [N, numFeatures]. */
  forwardHead(features: tf.Tensor): tf.Tensor {
    return ops.globalAvgPool(features);
  }

  forward(images: tf.Tensor): tf.Tensor {
    return this.dropout.call(this.forwardHead(this.forwardFeatures(images)));
  }

  /** Fits position tables that were saved for another image size. Other tensors are returned as they are. */
  resampleWeights(weights: StateDict): StateDict {
    return weights;
  }
}
