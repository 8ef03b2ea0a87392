import type * as tf from '@tensorflow/tfjs';
import type { z } from 'zod';
import { type ImageDataConfig, imageDataSchema } from './data-config';
import { DataModule, type DataModuleOptions } from './data-module';
import { type ClassificationBatch, createBatch } from '../loading/batch';
import { TARGETS } from '../targets/registry';
import type { RenderedBatch } from '../targets/target-kind';
import { createPreprocessing, type Preprocessing, type PretrainedPreprocessing } from '../transforms/preprocessing';

export type ImageDataOptions = DataModuleOptions<z.input<typeof imageDataSchema>>;

/**
 * Batches of images and their classes, for single-label and multi-label classification.
 *
 * @example
 * const data = new ImageDataModule({ source: files, imageSize: 128 });
 * for await (const batch of data.batches('train', { epoch: 0 })) {
 *   console.log(batch.images.shape, batch.targets.shape);
 *   batch.dispose();
 * }
 */
export class ImageDataModule extends DataModule<tf.Tensor2D, ImageDataConfig> {
  readonly task = 'classification';
  readonly imageSize = this.config.imageSize ?? 224;
  readonly batchSize = this.config.batchSize ?? 32;

  constructor(options: ImageDataOptions = {}) {
    super('ImageDataModule', imageDataSchema, options);
  }

  preprocessingFor(pretrained: PretrainedPreprocessing = {}, imageSize = this.imageSize): Preprocessing {
    const {
      mean = pretrained.mean,
      std = pretrained.std,
      cropPct = pretrained.cropPct,
      cropMode = pretrained.cropMode,
    } = this.config;
    return createPreprocessing(imageSize, { ...pretrained, mean, std, cropPct, cropMode });
  }

  protected createBatch(rendered: RenderedBatch): ClassificationBatch {
    const { samples, index } = rendered;
    // A model that leaves these at 0 does not switch off the module's own.
    const mixing = rendered.mixing && {
      random: rendered.mixing.random,
      mixupAlpha: rendered.mixing.mixupAlpha || this.config.mixupAlpha,
      cutmixAlpha: rendered.mixing.cutmixAlpha || this.config.cutmixAlpha,
    };
    return createBatch({ ...TARGETS[this.task].collate({ ...rendered, mixing }, this.classes.length), samples, index });
  }
}
