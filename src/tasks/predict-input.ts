import * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../common/errors';
import { createPixels, type Pixels, type Size } from '../data/images/pixels';
import { preprocessImages, type ImageInput, type PreprocessOptions } from '../data/loading/preprocess';
import type { Preprocessing } from '../data/transforms/preprocessing';

/** An image, or one as a tensor: int32 holds pixels from 0 to 255 at any size, and float32 the model's own input. */
export type PredictInput = ImageInput | tf.Tensor;

/** A float input whose largest value is this many times white's cannot have been normalised. */
const FAR_BEYOND_WHITE = 10;

function badTensor(tensor: tf.Tensor, expected: string): TabtrainError {
  return new TabtrainError('bad-image', `Expected ${expected}, but received ${tensor.dtype} [${tensor.shape}].`);
}

/** As [height, width, channels], from that or from PyTorch's order. */
function channelsLast(tensor: tf.Tensor): tf.Tensor3D {
  const isChannels = (length: number): boolean => [1, 3, 4].includes(length);
  if (tensor.rank === 3 && isChannels(tensor.shape[2]!)) return tensor.clone() as tf.Tensor3D;
  if (tensor.rank === 3 && isChannels(tensor.shape[0])) return tensor.transpose([1, 2, 0]);
  throw badTensor(tensor, 'an image of [height, width, 3] or [3, height, width]');
}

async function pixelsOf(image: tf.Tensor3D): Promise<Pixels> {
  const [height, width, channels] = image.shape;
  const values = await image.data();
  const pixels = createPixels({ width, height });
  for (let index = 0; index < pixels.data.length; index++) {
    const channel = index % 4;
    const start = ((index - channel) / 4) * channels;
    pixels.data[index] = channel === 3 && channels < 4 ? 255 : values[start + (channel % channels)];
  }
  return pixels;
}

async function checkNormalised(image: tf.Tensor3D, { imageSize, mean, std }: Preprocessing): Promise<void> {
  const advice = 'For pixels from 0 to 255, give an int32 tensor, which is resized and normalised.';
  if (String(image.shape) !== String([imageSize, imageSize, 3])) {
    const { message } = badTensor(image, `the model's normalised input, [${imageSize},${imageSize},3]`);
    throw new TabtrainError('bad-image', `${message} ${advice}`);
  }
  const white = Math.max(...mean.map((centre, channel) => (1 - centre) / std[channel]), 1);
  const largest = (await image.data<'float32'>()).reduce((a, b) => Math.max(a, b));
  if (largest <= FAR_BEYOND_WHITE * white) return;
  throw new TabtrainError(
    'bad-image',
    `A float32 tensor must be normalised, but this one reaches ${largest}. ${advice}`,
  );
}

type Prepared = { images: tf.Tensor4D; sizes: Size[] };

async function prepareOne(
  input: PredictInput,
  preprocessing: Preprocessing,
  options: PreprocessOptions,
): Promise<Prepared> {
  if (!(input instanceof tf.Tensor)) return preprocessImages(input, preprocessing, options);
  const image = channelsLast(input);
  try {
    if (image.dtype === 'int32') return await preprocessImages(await pixelsOf(image), preprocessing, options);
    await checkNormalised(image, preprocessing);
    return { images: image.expandDims(), sizes: [{ height: image.shape[0], width: image.shape[1] }] };
  } finally {
    image.dispose();
  }
}

/** As `preprocessImages`, for a list that may hold tensors. The caller keeps its own. */
export async function prepareInputs(
  inputs: readonly PredictInput[],
  preprocessing: Preprocessing,
  options: PreprocessOptions,
): Promise<Prepared> {
  if (!inputs.some((input) => input instanceof tf.Tensor))
    return preprocessImages(inputs as ImageInput[], preprocessing, options);
  const parts: Prepared[] = [];
  try {
    for (const input of inputs) parts.push(await prepareOne(input, preprocessing, options));
    return { images: tf.concat(parts.map(({ images }) => images)), sizes: parts.flatMap(({ sizes }) => sizes) };
  } finally {
    for (const { images } of parts) images.dispose();
  }
}
