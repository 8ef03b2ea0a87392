import type * as tf from '@tensorflow/tfjs';
import type { Random } from '../../common/random';
import type { Dataset, Sample } from '../dataset';
import type { MixOptions } from '../transforms/mixing';
import type { Plan } from '../transforms/plan';
import type { LabelledBox } from '../transforms/transform';

/** What moves with an image's pixels, in the pixels of the model's input. */
export interface WarpedTargets {
  boxes: LabelledBox[];
}

/** What a data module makes its batch of. `mixing` is absent unless the batch is for training. */
export interface RenderedBatch {
  images: tf.Tensor4D;
  samples: readonly Sample[];
  index: number;
  /** Each image's boxes in the pixels of `images`. */
  boxes: LabelledBox[][];
  mixing?: Partial<MixOptions> & { random: Random };
}

/** What the data layer needs of one kind of target. Slicing and disposing go by shape: see loading/batch.ts. */
export interface TargetKind<Targets = unknown> {
  /** What a class's size is counted in, for one and for several. */
  noun: readonly [string, string];
  /** A split's figures in a dataset's report, besides its number of images. */
  count(samples: readonly Sample[]): { boxes?: number };
  /** The labels and the shapes of a sample as JSON values. Stored runs compare them, so they must not change. */
  fingerprint(sample: Sample): [labels: unknown, shapes: unknown];
  /** The sample with each class at its new index, or without it. Undefined if nothing usable is left. */
  remap(sample: Sample, newIndices: readonly (number | undefined)[], dataset: Dataset): Sample | undefined;
  /** What an image has instead, if an edit may not give it this many labels. */
  refuseLabels(count: number, dataset: Dataset): string | undefined;
  /** Whether an edit may give an image boxes. */
  hasBoxes: boolean;
  /** Follows an image through its transforms. */
  warp(sample: Sample, plan: Plan): WarpedTargets;
  /** The batch's targets. It takes over the images, and may give others in their place. */
  collate(rendered: RenderedBatch, classCount: number): { images: tf.Tensor4D; targets: Targets };
}
