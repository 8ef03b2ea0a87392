import * as tf from '@tensorflow/tfjs';
import { sizeOf } from '../../common/host-tensor';
import { Random } from '../../common/random';

/** A small computation whose answer is known. */
export interface KernelCheck {
  name: string;
  /** The variants to do without if it fails. Where there are none, a failure rules out WebGPU. */
  drops?: string[];
  /** Whether it is among the few that a software adapter runs by default. */
  core?: boolean;
  /** It runs in a `tidy`, after a dry run. */
  compute(): tf.Tensor[];
  /** Default: what `compute` gives on TF.js's CPU backend, which shares no code with the kernels. */
  expected?: ArrayLike<number>[];
  /** As a share of each tensor's largest value. */
  tolerance?: number;
}

/** Several times what WGSL allows its `exp`, and far below what a wrong term or a rounding to fp16 does. */
const DEFAULT_TOLERANCE = 2e-4;

/** Seeded multiples of 1/128 in [-2, 2). */
export function sample(shape: number[], name: string): tf.Tensor {
  const random = new Random('self-check', name);
  return tf.tensor(
    new Float32Array(sizeOf(shape)).map(() => (random.integer(512) - 256) / 128),
    shape,
  );
}

/** An op's output on seeded inputs of these shapes, and the gradient of each. */
export function withGradients<Name extends string>(
  shapes: Record<Name, number[]>,
  op: (inputs: Record<Name, tf.Tensor>) => tf.Tensor,
): KernelCheck['compute'] {
  const names = Object.keys(shapes) as Name[];
  const call = (...tensors: tf.Tensor[]): tf.Tensor =>
    op(Object.fromEntries(names.map((name, index) => [name, tensors[index]])) as Record<Name, tf.Tensor>);
  return () => {
    const inputs = names.map((name) => sample(shapes[name], name));
    const output = call(...inputs);
    return [output, ...tf.grads(call)(inputs, sample(output.shape, 'dy'))];
  };
}

/** Describes the first value that is wrong. */
export function findMismatch(
  actual: ArrayLike<number>[],
  expected: ArrayLike<number>[],
  tolerance = DEFAULT_TOLERANCE,
): string | undefined {
  for (const [tensor, wanted] of expected.entries()) {
    const values = Array.from(wanted);
    const allowed = tolerance * values.reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
    // Written so that NaN is wrong too.
    const index = values.findIndex((value, at) => !(Math.abs(actual[tensor][at] - value) <= allowed));
    if (index >= 0) return `value ${index} of result ${tensor} is ${actual[tensor][index]}, not ${values[index]}`;
  }
  return undefined;
}
