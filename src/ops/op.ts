import * as tf from '@tensorflow/tfjs';
import { usesFusedKernels } from '../gpu/fusion';
import type { Binding } from '../gpu/launch';
import { type Differentiable, type Gradients, recordFused, type Tensors } from '../gpu/tape';
import { widthOf } from '../gpu/tensors';

export interface OpDefinition<Inputs extends Tensors, Attributes> {
  name: string;
  /** Plain TF.js: the oracle in tests, and what runs without WebGPU. */
  reference(inputs: Inputs, attributes: Attributes): tf.Tensor;
  /** `reference` is written in other ops, and a trace sees those instead. So exporters need not know this one. */
  composite?: boolean;
  fused?(
    inputs: Inputs,
    attributes: Attributes,
    needs: (name: keyof Inputs & string) => boolean,
  ): Differentiable<keyof Inputs & string>;
  /** Whether `fused` covers this case. Default: always. */
  canFuse?(inputs: Inputs, attributes: Attributes): boolean;
}

/** One op as a model called it. Tensors are told apart by `id`, and may be disposed once the listener returns. */
export interface OpCall<Inputs extends Tensors = Tensors, Attributes = unknown> {
  op: string;
  inputs: Inputs;
  attributes: Attributes;
  output: tf.Tensor;
}

let listener: ((call: OpCall) => void) | undefined;

/** Reports every op that `work` runs, in order. Exporters build their graphs from this. */
export function traceOps<T>(onCall: (call: OpCall) => void, work: () => T): T {
  const previous = listener;
  listener = onCall;
  try {
    return work();
  } finally {
    listener = previous;
  }
}

export function defineOp<Inputs extends Tensors, Attributes = object>(
  definition: OpDefinition<Inputs, Attributes>,
): (inputs: Inputs, attributes: Attributes) => tf.Tensor {
  const { name, reference, composite, fused, canFuse } = definition;
  return (inputs, attributes) => {
    if (composite && listener) return tf.tidy(() => reference(inputs, attributes));
    const output =
      fused && usesFusedKernels() && (canFuse?.(inputs, attributes) ?? true)
        ? recordFused<keyof Inputs & string>(name, inputs, (needs) => fused(inputs, attributes, needs))
        : tf.tidy(() => reference(inputs, attributes));
    listener?.({ op: name, inputs, attributes, output });
    return output;
  };
}

/** Where the gradients of a norm's input, scale and shift go. */
export function affineTargets(
  gradients: Gradients<'x' | 'weight' | 'bias'>,
  x: tf.Tensor,
): { dx?: Binding; dWeight?: Binding; dBias?: Binding } {
  return {
    dx: gradients.target('x', widthOf(x)),
    dWeight: gradients.target('weight', 1),
    dBias: gradients.target('bias', 1),
  };
}

export function expectShape(holds: boolean, expected: string, tensor: tf.Tensor): void {
  if (!holds) throw new Error(`Expected ${expected}, but received shape [${tensor.shape.join(', ')}].`);
}
