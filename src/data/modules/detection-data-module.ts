import type { z } from 'zod';
import { type DetectionDataConfig, detectionDataSchema } from './data-config';
import { DataModule, type DataModuleOptions, type RenderedBatch } from './data-module';
import { createBatch, type DetectionBatch } from '../loading/batch';
import { createPreprocessing, type Preprocessing, type PretrainedPreprocessing } from '../transforms/preprocessing';
import type { LabelledBox } from '../transforms/transform';

export type DetectionDataOptions = DataModuleOptions<z.input<typeof detectionDataSchema>>;

/** A backbone's largest stride. */
const SIZE_STEP = 32;

/** Batches of letterboxed images and their boxes. Images without boxes stay in, as negatives. */
export class DetectionDataModule extends DataModule<LabelledBox[][], DetectionDataConfig> {
  readonly task = 'detection';
  readonly imageSize = this.config.imageSize ?? 640;
  readonly batchSize = this.config.batchSize ?? 16;

  constructor(options: DetectionDataOptions = {}) {
    super('DetectionDataModule', detectionDataSchema, options);
  }

  override get trainSizes(): readonly number[] {
    const { multiScale } = this.config;
    if (!multiScale) return [this.imageSize];
    const step = SIZE_STEP * Math.max(1, Math.round(this.imageSize / 8 / SIZE_STEP));
    const sizes = multiScale === true ? [-step, 0, step].map((change) => this.imageSize + change) : multiScale;
    return [...new Set(sizes)].filter((size) => size > 0).sort((a, b) => a - b);
  }

  preprocessingFor(pretrained: PretrainedPreprocessing = {}): Preprocessing {
    const { mean = pretrained.mean, std = pretrained.std } = this.config;
    return createPreprocessing(this.imageSize, {
      interpolation: 'bilinear',
      cropPct: 1,
      cropMode: 'letterbox',
      mean,
      std,
    });
  }

  protected createBatch({ images, boxes, samples, index }: RenderedBatch): DetectionBatch {
    return createBatch({ images, targets: boxes, samples, index });
  }
}
