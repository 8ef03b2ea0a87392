import type * as tf from '@tensorflow/tfjs';
import { messageOf, TabtrainError } from '../../common/errors';
import { Random } from '../../common/random';
import { initDevice } from '../../gpu';
import { rasterize } from '../images/decode';
import { sharedPool } from '../images/decode-pool';
import { checkImageSize, unreadableImage } from '../images/header';
import { createPixels, flattenOnWhite, type Pixels, type Size } from '../images/pixels';
import type { SourceFile } from '../sources/source-file';
import { Pipeline, type TransformList } from '../transforms/pipeline';
import type { Preprocessing } from '../transforms/preprocessing';
import { resize, type ResizedImage, type Resizing } from '../transforms/resizing';

/** An image in any form that a page has one. A string is a URL. */
export type ImageInput = ImageBitmapSource | Pixels | SourceFile | URL | string;

export interface PreprocessOptions {
  /** A data module's `evalTransforms`, if it has any. */
  transforms?: TransformList;
  signal?: AbortSignal;
}

async function download(url: string, name: string, signal?: AbortSignal): Promise<Blob> {
  try {
    const response = await fetch(url, { signal });
    if (!response.ok) throw new Error(`the server answered ${response.status}`);
    return await response.blob();
  } catch (cause) {
    signal?.throwIfAborted();
    throw new TabtrainError('unreadable-image', `${name} could not be fetched: ${messageOf(cause)}.`, { cause });
  }
}

function nameOf(input: ImageInput): string {
  if (typeof input === 'string' || input instanceof URL)
    return String(input).startsWith('data:') ? 'The data URL' : String(input);
  if (typeof input !== 'object' || input === null || 'shape' in input || ArrayBuffer.isView(input)) {
    const received = typeof input === 'object' && input !== null ? input.constructor.name : String(input);
    throw new TabtrainError(
      'bad-image',
      `Expected a file, blob, URL, ImageBitmap, ImageData, canvas, image or video, but received ${received}.`,
    );
  }
  if ('read' in input) return input.path;
  return input instanceof Blob && 'name' in input ? String(input.name) : 'The image';
}

async function pixelsOf(input: Exclude<ImageBitmapSource, Blob> | Pixels, name: string): Promise<Pixels> {
  if ('data' in input) {
    const { width, height, data } = input;
    checkImageSize(input, name);
    if (data.length === width * height * 4) return flattenOnWhite({ width, height, data: new Uint8ClampedArray(data) });
    throw new TabtrainError(
      'bad-image',
      `Expected ${width * height * 4} RGBA bytes for ${width} x ${height} pixels, but received ${data.length}.`,
    );
  }
  // An <img> may still be loading. If it fails to, rasterize says so.
  if ('decode' in input) await input.decode().catch(() => {});
  return rasterize(input, name);
}

async function loadInput(
  input: ImageInput,
  name: string,
  settings: Resizing,
  signal?: AbortSignal,
): Promise<ResizedImage> {
  const decode = (file: Blob): Promise<ResizedImage> =>
    sharedPool.run({ kind: 'resize', file, name, settings }, { signal });
  if (typeof input === 'string' || input instanceof URL) return decode(await download(String(input), name, signal));
  if (input instanceof Blob) return decode(input);
  if (!('read' in input)) return resize(await pixelsOf(input, name), settings);
  return decode(
    await input.read().catch((error: unknown) => Promise.reject(unreadableImage(name, messageOf(error), error))),
  );
}

/** Turns images into a model's input exactly as validation does. `sizes` are those of the upright originals. */
export async function preprocessImages(
  inputs: ImageInput | readonly ImageInput[],
  preprocessing: Preprocessing,
  { transforms, signal }: PreprocessOptions = {},
): Promise<{ images: tf.Tensor4D; sizes: Size[] }> {
  const list = [inputs].flat() as ImageInput[];
  if (list.length === 0) throw new TabtrainError('bad-image', 'Expected at least one image, but received none.');
  const pipeline = new Pipeline(preprocessing, transforms);
  const loaded = await Promise.all(
    list.map(async (input, index) => {
      const name = nameOf(input);
      return {
        name,
        image: await loadInput(input, name, pipeline.resizing, signal),
        random: new Random('evaluation', index),
      };
    }),
  );
  await initDevice();
  return { images: pipeline.run(loaded).images, sizes: loaded.map(({ image }) => image.original) };
}

/** Undoes the normalisation of a batch, to show what a model sees. */
export async function toPixels(
  images: tf.Tensor4D,
  { mean, std }: Pick<Preprocessing, 'mean' | 'std'>,
): Promise<Pixels[]> {
  const [count, height, width] = images.shape;
  const values = await images.data();
  let next = 0;
  return Array.from({ length: count }, () => {
    const pixels = createPixels({ width, height });
    for (let index = 0; index < pixels.data.length; index++) {
      const channel = index % 4;
      pixels.data[index] = channel === 3 ? 255 : 255 * (values[next++] * std[channel] + mean[channel]);
    }
    return pixels;
  });
}
