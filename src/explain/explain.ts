import type * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../common/errors';
import { nearestNames } from '../common/nearest';
import type { Size } from '../data/images/pixels';
import { type ImageInput, preprocessImages } from '../data/loading/preprocess';
import { layOut } from '../data/transforms/layout';
import type { ImageClassifier } from '../tasks/classification/image-classifier';
import { isBuiltIn, type TaskName } from '../tasks/registry';
import { attentionRollout } from './attention-rollout';
import { gradCam } from './grad-cam';

export interface ExplainOptions {
  /** The class to explain. Default: the predicted one. Attention rollout is the same for every class. */
  label?: string;
  signal?: AbortSignal;
}

/** Where a classifier looked, as a coarse grid to stretch over the image. */
export interface Explanation {
  method: 'grad-cam' | 'attention-rollout';
  /** The class that is explained, and its probability. */
  label: string;
  score: number;
  /** The grid's columns and rows. */
  width: number;
  height: number;
  /** Row by row, from 0 to 1. All are 0 when nothing speaks for the class. */
  values: Float32Array;
  /** What the grid covers, as `[x, y, width, height]` in the upright image's pixels. Padding makes it overhang. */
  bbox: [number, number, number, number];
  imageSize: Size;
}

const EXPLAINABLE = { classification: true, detection: false } satisfies Record<TaskName, boolean>;

function checkRequest(model: ImageClassifier, label?: string): void {
  if (!isBuiltIn(model) || !EXPLAINABLE[model.task]) {
    throw new TabtrainError('task-mismatch', 'Only the predictions of an ImageClassifier can be explained.');
  }
  if (label === undefined || model.classes.includes(label)) return;
  const nearest = nearestNames(String(label), model.classes).join('", "');
  throw new TabtrainError('unknown-class', `The model has no class "${label}". The nearest are "${nearest}".`);
}

function computeMap(model: ImageClassifier, image: tf.Tensor, label: string): tf.Tensor {
  const { backbone, head, classes } = model;
  if (backbone.tokenLayout) return attentionRollout(backbone, backbone.tokenLayout, image);
  return gradCam(backbone, head, image, classes.indexOf(label));
}

/** The part of the original image under the grid: the model's input, less any pixels beyond the last whole patch. */
function coveredBox({ preprocessing, backbone }: ImageClassifier, original: Size): Explanation['bbox'] {
  const { left, top, width, height } = layOut(original, preprocessing);
  const side = preprocessing.imageSize - (preprocessing.imageSize % (backbone.tokenLayout?.patchSize ?? 1));
  const [across, down] = [original.width / width, original.height / height];
  return [0 - left * across, 0 - top * down, side * across, side * down];
}

/** Shows what a prediction rests on: by attention rollout for vision transformers, and by Grad-CAM for all others. */
export async function explain(
  model: ImageClassifier,
  image: ImageInput,
  options: ExplainOptions = {},
): Promise<Explanation> {
  checkRequest(model, options.label);
  const { preprocessing, evalTransforms: transforms } = model;
  const { images, sizes } = await preprocessImages([image], preprocessing, { transforms, signal: options.signal });
  let map: tf.Tensor | undefined;
  try {
    const [prediction] = await model.predictBatch(images);
    const { label = prediction.label } = options;
    options.signal?.throwIfAborted();
    map = model.evaluating(() => computeMap(model, images, label));
    const values = await map.data<'float32'>();
    const largest = values.reduce((a, b) => Math.max(a, b), 0);
    return {
      method: model.backbone.tokenLayout ? 'attention-rollout' : 'grad-cam',
      label,
      score: prediction.scores[label],
      width: map.shape[1]!,
      height: map.shape[0],
      values: values.map((value) => (largest > 0 ? value / largest : 0)),
      bbox: coveredBox(model, sizes[0]),
      imageSize: sizes[0],
    };
  } finally {
    images.dispose();
    map?.dispose();
  }
}
