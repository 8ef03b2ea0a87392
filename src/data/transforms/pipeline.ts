import type * as tf from '@tensorflow/tfjs';
import type { Random } from '../../common/random';
import type { WarpedTargets } from '../targets/target-kind';
import { applyBuiltIn, reframes } from './built-in';
import { layOut } from './layout';
import { Plan } from './plan';
import type { Preprocessing } from './preprocessing';
import { render } from './render';
import type { ResizedImage, Resizing } from './resizing';
import type { BuiltInTransform, LabelledBox, TransformFunction } from './transform';
import { applyFunctions } from './user-functions';

/**
 * The area of a working copy, in inputs. Twice leaves a 4:3 photo 1.2 times the input on its shorter side; a letterbox
 * is measured by its longer side, and needs less for the same detail.
 */
const WORKING_AREA = { cropped: 2, letterbox: 1.25 };

export interface TransformList {
  builtIn: readonly BuiltInTransform[];
  functions: readonly TransformFunction[];
}

export const NO_TRANSFORMS: TransformList = { builtIn: [], functions: [] };

/** An image that was cut down by a pipeline's `resizing`, ready to be transformed. */
export interface PipelineInput {
  name: string;
  image: ResizedImage;
  random: Random;
  /** Follows the image's targets through its plan. */
  warp?(plan: Plan): WarpedTargets;
}

/** Preprocessing and transforms together: what to decode an image to, and how a batch is made of the results. */
export class Pipeline {
  readonly resizing: Resizing;

  constructor(
    readonly preprocessing: Preprocessing,
    private readonly transforms: TransformList = NO_TRANSFORMS,
    sizes: readonly number[] = [preprocessing.imageSize],
  ) {
    const needsCopy = transforms.builtIn.some(reframes) || sizes.some((size) => size !== preprocessing.imageSize);
    const area = this.isLetterbox ? WORKING_AREA.letterbox : WORKING_AREA.cropped;
    this.resizing = needsCopy ? { maxPixels: Math.ceil(area * Math.max(...sizes) ** 2) } : { preprocessing };
  }

  /** The most pixels that one resized image has. */
  get maxPixels(): number {
    return 'maxPixels' in this.resizing ? this.resizing.maxPixels : this.preprocessing.imageSize ** 2;
  }

  /** The normalised batch, and each image's boxes in its pixels. */
  run(
    inputs: readonly PipelineInput[],
    size = this.preprocessing.imageSize,
  ): { images: tf.Tensor4D; boxes: LabelledBox[][] } {
    const plans = inputs.map((input) => this.plan(input, size));
    const contexts = inputs.map(({ name, random, warp }, index) => ({
      name,
      context: { random, boxes: [], ...warp?.(plans[index]) },
    }));
    let images = render(plans, this.preprocessing, this.maxPixels);
    if (this.transforms.functions.length > 0) {
      const rendered = images;
      try {
        images = applyFunctions(rendered, this.transforms.functions, contexts, this.preprocessing);
      } finally {
        rendered.dispose();
      }
    }
    return { images, boxes: contexts.map(({ context }) => context.boxes) };
  }

  private get isLetterbox(): boolean {
    return this.preprocessing.cropMode === 'letterbox';
  }

  private plan({ image, random }: PipelineInput, imageSize: number): Plan {
    const { builtIn } = this.transforms;
    // A random crop chooses its own shape, so it starts from the image's true one.
    const cropMode = builtIn.some(({ name }) => name === 'randomResizedCrop') ? 'center' : this.preprocessing.cropMode;
    const layout =
      'maxPixels' in this.resizing ? layOut(image.original, { ...this.preprocessing, imageSize, cropMode }) : undefined;
    const plan = new Plan(image.pixels, imageSize, layout);
    for (const transform of builtIn) applyBuiltIn(plan, transform, random, this.isLetterbox);
    return plan;
  }
}
