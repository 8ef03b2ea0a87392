import * as tf from '@tensorflow/tfjs';
import type { z } from 'zod';
import { type ImageDataConfig, imageDataSchema } from './data-config';
import { DataModule, type DataModuleOptions, type RenderedBatch } from './data-module';
import { type ClassificationBatch, createBatch } from '../loading/batch';
import { drawMix, mixImages, mixTargets } from '../transforms/mixing';
import { createPreprocessing, type Preprocessing, type PretrainedPreprocessing } from '../transforms/preprocessing';

export type ImageDataOptions = DataModuleOptions<z.input<typeof imageDataSchema>>;

/** Batches of images and their classes, for single-label and multi-label classification. */
export class ImageDataModule extends DataModule<tf.Tensor2D, ImageDataConfig> {
  readonly task = 'classification';
  readonly imageSize = this.config.imageSize ?? 224;
  readonly batchSize = this.config.batchSize ?? 32;

  constructor(options: ImageDataOptions = {}) {
    super('ImageDataModule', imageDataSchema, options);
  }

  preprocessingFor(pretrained: PretrainedPreprocessing = {}): Preprocessing {
    const {
      mean = pretrained.mean,
      std = pretrained.std,
      cropPct = pretrained.cropPct,
      cropMode = pretrained.cropMode,
    } = this.config;
    return createPreprocessing(this.imageSize, { ...pretrained, mean, std, cropPct, cropMode });
  }

  protected createBatch({ images, samples, index, mixing }: RenderedBatch): ClassificationBatch {
    const [count, size] = images.shape;
    const classCount = this.classes.length;
    const targets = new Float32Array(count * classCount);
    for (const [row, { labels }] of samples.entries())
      for (const label of labels) targets[row * classCount + label] = 1;
    const batchOf = (pictures: tf.Tensor4D, weights: Float32Array): ClassificationBatch =>
      createBatch({ images: pictures, targets: tf.tensor2d(weights, [count, classCount]), samples, index });

    // A model that leaves these at 0 does not switch off the module's own.
    const mix =
      mixing &&
      drawMix(mixing.random, size, {
        mixupAlpha: mixing.mixupAlpha || this.config.mixupAlpha,
        cutmixAlpha: mixing.cutmixAlpha || this.config.cutmixAlpha,
      });
    if (!mix) return batchOf(images, targets);
    try {
      return batchOf(mixImages(images, mix), mixTargets(targets, classCount, size, mix));
    } finally {
      images.dispose();
    }
  }
}
