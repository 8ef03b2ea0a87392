import type * as tf from '@tensorflow/tfjs';
import { Sequential } from '../nn';
import * as ops from '../ops';
import { Backbone, type FeatureInfo } from './backbone';
import type { Layers } from './layers/composite';

export interface Stage extends FeatureInfo {
  layers: Layers;
}

export interface StagedLayout {
  /** The stem, then each stage, with the map that it ends in. */
  stages: Stage[];
  /** Layers between the last stage and pooling. */
  beforePooling?: Layers;
  /** Layers on the pooled map, [N, 1, 1, C]. */
  afterPooling?: Layers;
  /** Default: the last stage's channels. */
  numFeatures?: number;
  classifierKey: string;
}

/** A backbone whose maps shrink stage by stage: every family but the vision transformers. */
export class StagedBackbone extends Backbone {
  readonly numFeatures: number;
  readonly featureInfo: FeatureInfo[];
  readonly classifierKeys: string[];
  private readonly stages: Sequential[];
  /** The indices of the last stage at each stride. */
  private readonly outputs: number[];
  private readonly trunk: Sequential;
  private readonly afterPooling: Sequential;

  constructor(args: { drop_rate?: number }, layout: StagedLayout) {
    super(args);
    const { stages, beforePooling = {}, afterPooling = {} } = layout;
    this.stages = stages.map(({ layers }) => this.chain(layers));
    this.trunk = new Sequential([...this.stages, this.chain(beforePooling)]);
    this.afterPooling = this.chain(afterPooling);
    this.outputs = [...stages.keys()].filter((index) => stages[index].stride !== stages[index + 1]?.stride);
    this.featureInfo = this.outputs.map((index) => ({
      channels: stages[index].channels,
      stride: stages[index].stride,
    }));
    this.numFeatures = layout.numFeatures ?? stages[stages.length - 1].channels;
    this.classifierKeys = [layout.classifierKey];
  }

  forwardFeatures(images: tf.Tensor): tf.Tensor {
    return this.trunk.call(images);
  }

  featureMaps(images: tf.Tensor): tf.Tensor[] {
    let map = images;
    const maps = this.stages.map((stage) => (map = stage.call(map)));
    return this.outputs.map((index) => maps[index]);
  }

  override forwardHead(features: tf.Tensor): tf.Tensor {
    const pooled = ops.globalAvgPool(features);
    if (this.afterPooling.layers.length === 0) return pooled;
    const map = this.afterPooling.call(ops.reshape(pooled, [-1, 1, 1, features.shape[3]!]));
    return ops.reshape(map, [-1, this.numFeatures]);
  }
}
