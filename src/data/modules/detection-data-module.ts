import type { z } from 'zod';
import { type DetectionDataConfig, detectionDataSchema } from './data-config';
import { DataModule, type DataModuleOptions } from './data-module';
import { createBatch, type DetectionBatch } from '../loading/batch';
import { TARGETS } from '../targets/registry';
import type { RenderedBatch } from '../targets/target-kind';
import { createPreprocessing, type Preprocessing, type PretrainedPreprocessing } from '../transforms/preprocessing';
import type { LabelledBox } from '../transforms/transform';

export type DetectionDataOptions = DataModuleOptions<z.input<typeof detectionDataSchema>>;

/** A backbone's largest stride. */
const SIZE_STEP = 32;

/**
 * Batches of letterboxed images and their boxes. Images without boxes stay in, as negatives.
 *
 * @example
 * const data = new DetectionDataModule({ source: files, imageSize: 256 });
 * for await (const batch of data.batches('val')) {
 *   for (const { corners, label } of batch.targets[0]) console.log(data.classes[label], corners);
 *   batch.dispose();
 * }
 */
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

  preprocessingFor(pretrained: PretrainedPreprocessing = {}, imageSize = this.imageSize): Preprocessing {
    const { mean = pretrained.mean, std = pretrained.std } = this.config;
    return createPreprocessing(imageSize, {
      interpolation: 'bilinear',
      cropPct: 1,
      cropMode: 'letterbox',
      mean,
      std,
    });
  }

  protected createBatch(rendered: RenderedBatch): DetectionBatch {
    const { samples, index } = rendered;
    return createBatch({ ...TARGETS[this.task].collate(rendered, this.classes.length), samples, index });
  }
}
