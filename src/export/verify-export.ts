import * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../common/errors';
import type { HostTensor } from '../common/host-tensor';
import type { JobOptions } from '../common/progress';
import { Random } from '../common/random';
import { preprocessImages, type ImageInput } from '../data/loading/preprocess';
import { synchronize } from '../gpu';
import type { TaskModule } from '../tasks/task-module';
import type { ExportedModel } from './export-model';
import { listExportFormats, loadExporter } from './formats';

/** As shares of the largest output. Half-precision weights keep three digits, and their errors add up over layers. */
const TOLERANCES = { full: 1e-4, half: 2e-2 };

export interface VerifyOptions extends JobOptions {
  /** A few images, best from the validation split. Default: one of seeded noise. */
  images?: readonly ImageInput[];
}

export interface ExportCheck {
  /** What ran the exported files. */
  runtime: string;
  images: number;
  /** The largest difference between its outputs and Tabtrain's, as a share of the largest output. */
  largestDifference: number;
  tolerance: number;
  passed: boolean;
}

/** The largest difference as a share of the largest expected value. Infinite if anything is missing or not finite. */
export function relativeDifference(expected: ArrayLike<number>, received: ArrayLike<number> = []): number {
  if (received.length !== expected.length) return Infinity;
  let [difference, largest] = [0, Number.MIN_VALUE];
  for (let index = 0; index < expected.length; index++) {
    difference = Math.max(difference, Math.abs(expected[index] - received[index]));
    largest = Math.max(largest, Math.abs(expected[index]));
  }
  return Number.isFinite(difference) ? difference / largest : Infinity;
}

function noiseImage(side: number): ImageInput {
  const random = new Random('verify-export');
  const data = new Uint8ClampedArray(side * side * 4).map((_, index) => (index % 4 === 3 ? 255 : random.integer(256)));
  return { width: side, height: side, data };
}

/** Normalised images as the pixel values that the exported programs give to the graph. */
async function graphInput({ preprocessing: { mean, std } }: TaskModule, images: tf.Tensor): Promise<HostTensor> {
  const values = await images.data<'float32'>();
  return { shape: images.shape, data: values.map((value, index) => (value * std[index % 3] + mean[index % 3]) * 255) };
}

/** The graph's input for these images, and the outputs that `predict` would rest on. */
async function sampleRun(
  model: TaskModule,
  pictures: readonly ImageInput[],
  signal?: AbortSignal,
): Promise<{ input: HostTensor; outputs: (readonly [name: string, values: Float32Array])[] }> {
  const { outputsOf } = await import('./model-graph');
  const { preprocessing, evalTransforms: transforms } = model;
  const { images: plain } = await preprocessImages(pictures, preprocessing, { signal });
  let [images, tensors] = [plain, {} as Record<string, tf.Tensor>];
  try {
    // Exports leave these transforms out, and the check must show what that changes.
    if (transforms.builtIn.length + transforms.functions.length > 0)
      ({ images } = await preprocessImages(pictures, preprocessing, { transforms, signal }));
    tensors = tf.tidy(() => outputsOf(model, images));
    const outputs = await Promise.all(
      Object.entries(tensors).map(async ([name, tensor]) => [name, await tensor.data<'float32'>()] as const),
    );
    return { input: await graphInput(model, plain), outputs };
  } finally {
    tf.dispose([plain, images, tensors]);
  }
}

/** Runs an ONNX or TF.js export in its own runtime and compares its outputs with the model's. */
export async function verifyExport(
  model: TaskModule,
  { format, files, halfPrecision }: ExportedModel,
  { images = [], signal, onProgress }: VerifyOptions = {},
): Promise<ExportCheck> {
  const runtime = listExportFormats().find(({ name }) => name === format)?.runtime;
  const { run } = await loadExporter(format);
  if (!run || !runtime) throw new TabtrainError('not-verifiable', `The ${format} export runs only in Python.`);
  onProgress?.({ label: `Checking the export in ${runtime}`, done: 0 });
  const pictures = images.length > 0 ? images : [noiseImage(model.preprocessing.imageSize)];
  const { input, outputs } = await sampleRun(model, pictures, signal);
  signal?.throwIfAborted();
  const received = await run(files, input);
  // A failed GPU gives zeros on both sides, which would agree.
  await synchronize();
  const largestDifference = Math.max(...outputs.map(([name, values]) => relativeDifference(values, received[name])));
  const tolerance = halfPrecision ? TOLERANCES.half : TOLERANCES.full;
  return { runtime, images: pictures.length, largestDifference, tolerance, passed: largestDifference <= tolerance };
}
