import * as tf from '@tensorflow/tfjs';
import { messageOf, TabtrainError } from '../../common/errors';
import { sameShape } from '../../common/host-tensor';
import type { Normalization } from './render-cpu';
import type { Transform, TransformContext, TransformFunction, Transforms } from './transform';

/** Separates the built-in transforms, still unchecked, from the user's functions. `option` is for error messages. */
export function separateFunctions(
  transforms: Transforms | undefined,
  option: string,
): { entries?: Transform[]; functions: TransformFunction[] } {
  if (transforms === undefined) return { functions: [] };
  const all = [transforms].flat() as Transform[];
  const functions = all.filter((transform) => typeof transform === 'function');
  const entries = all.slice(0, all.length - functions.length);
  if (entries.some((transform) => typeof transform === 'function')) {
    throw new TabtrainError(
      'bad-option',
      `In ${option}, functions must come after the built-in transforms, which run together in one kernel.`,
    );
  }
  return { entries, functions };
}

function call(transform: TransformFunction, image: tf.Tensor3D, context: TransformContext, name: string): tf.Tensor3D {
  let result: unknown;
  try {
    result = transform(image, context);
  } catch (cause) {
    throw new TabtrainError('bad-transform', `Your transform failed on ${name}: ${messageOf(cause)}`, { cause });
  }
  if (result instanceof tf.Tensor && sameShape(result.shape, image.shape))
    return tf.cast(result as tf.Tensor3D, 'float32');
  const received = result instanceof tf.Tensor ? `one of shape [${result.shape}]` : String(result);
  throw new TabtrainError(
    'bad-transform',
    `Expected your transform to return a tensor of shape [${image.shape}], but received ${received}.`,
  );
}

/** Runs functions on each image of a normalised batch. They see values from 0 to 1. */
export function applyFunctions(
  images: tf.Tensor4D,
  functions: readonly TransformFunction[],
  contexts: readonly { name: string; context: TransformContext }[],
  { mean, std }: Normalization,
): tf.Tensor4D {
  return tf.tidy(() => {
    const plain = tf.unstack(tf.add(tf.mul(images, std), mean)) as tf.Tensor3D[];
    const changed = contexts.map(({ name, context }, index) =>
      functions.reduce((image, transform) => call(transform, image, context, name), plain[index]),
    );
    return tf.div(tf.sub(tf.stack(changed), mean), std) as tf.Tensor4D;
  });
}
