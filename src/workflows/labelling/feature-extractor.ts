import * as tf from '@tensorflow/tfjs';
import { createBackbone, type Backbone, type BackboneOptions } from '../../backbones';
import type { JobOptions } from '../../common/progress';
import { preprocessImages, type ImageInput } from '../../data/loading/preprocess';
import { createPreprocessing, type Preprocessing } from '../../data/transforms/preprocessing';
import { toUnitLength } from './vectors';

export interface FeatureExtractorOptions extends Omit<BackboneOptions, 'imageSize'> {
  /** Default: that of the backbone's weights. */
  imageSize?: number;
}

/**
 * Turns images into a backbone's pooled features, of unit length, so that a dot product tells how alike two are.
 *
 * @example
 * const extractor = await FeatureExtractor.create('efficientnet_b0');
 * const groups = groupSimilar(await extractor.extract(images), 10);
 */
export class FeatureExtractor {
  private constructor(
    private readonly backbone: Backbone,
    private readonly preprocessing: Preprocessing,
  ) {}

  static async create(name: string, options: FeatureExtractorOptions = {}): Promise<FeatureExtractor> {
    const backbone = await createBackbone(name, options);
    backbone.eval();
    const { pretrainedConfig } = backbone;
    const size = options.imageSize ?? pretrainedConfig.inputSize[0];
    return new FeatureExtractor(backbone, createPreprocessing(size, pretrainedConfig));
  }

  /** One batch: give a few dozen images at most. */
  async extract(inputs: readonly ImageInput[], { signal }: JobOptions = {}): Promise<Float32Array[]> {
    const { images } = await preprocessImages(inputs, this.preprocessing, { signal });
    const features = tf.tidy(() => this.backbone.call(images));
    try {
      const values = await features.data<'float32'>();
      const width = this.backbone.numFeatures;
      return inputs.map((_, row) => toUnitLength(values.subarray(row * width, (row + 1) * width)));
    } finally {
      tf.dispose([images, features]);
    }
  }

  dispose(): void {
    this.backbone.dispose();
  }
}
