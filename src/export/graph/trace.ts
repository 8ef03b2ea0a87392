// Runs a forward pass on one blank image and rebuilds the ops that it called as a graph. Whatever does not depend on
// the image, be it a parameter or a table computed from parameters, becomes a constant.
import * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../../common/errors';
import { traceOps, type OpCall } from '../../ops';
import { constant, type Node, type Value } from './graph';
import { LOWERINGS } from './lower-ops';

export type Forward = (images: tf.Tensor4D) => tf.Tensor[];

interface Recording {
  inputId: number;
  calls: OpCall[];
  outputIds: number[];
  /** By the id that the ops saw. The caller disposes of them. */
  constants: Map<number, tf.Tensor>;
}

function presentInputs({ inputs }: OpCall): [string, tf.Tensor][] {
  return Object.entries(inputs).filter((entry): entry is [string, tf.Tensor] => entry[1] !== undefined);
}

function record(shape: number[], forward: Forward): Recording {
  const calls: OpCall[] = [];
  const constants = new Map<number, tf.Tensor>();
  const images = tf.zeros<tf.Rank.R4>(shape as [number, number, number, number]);
  const dependent = new Set([images.id]);
  const onCall = (call: OpCall): void => {
    const inputs = presentInputs(call).map(([, tensor]) => tensor);
    if (!inputs.some(({ id }) => dependent.has(id))) return;
    for (const input of inputs) {
      if (!dependent.has(input.id) && !constants.has(input.id)) constants.set(input.id, tf.keep(input.clone()));
    }
    dependent.add(call.output.id);
    calls.push(call);
  };
  try {
    const outputIds = tf.tidy(() => traceOps(onCall, () => forward(images)).map(({ id }) => id));
    return { inputId: images.id, calls, outputIds, constants };
  } catch (error) {
    tf.dispose([...constants.values()]);
    throw error;
  } finally {
    images.dispose();
  }
}

function untraceable(reason: string): TabtrainError {
  return new TabtrainError('not-exportable', `The model cannot be exported as a graph: ${reason}.`);
}

/** The graph values that `forward` gives for `images`. The model must be in evaluation mode. */
export async function trace(images: Node, forward: Forward): Promise<Node[]> {
  const { inputId, calls, outputIds, constants } = record(images.shape, forward);
  const values = new Map<number, Value>([[inputId, images]]);
  const read = async ([id, tensor]: [number, tf.Tensor]): Promise<void> =>
    void values.set(id, constant(await tensor.data(), tensor.shape));
  await Promise.all([...constants].map(read)).finally(() => tf.dispose([...constants.values()]));

  for (const call of calls) {
    const lower = LOWERINGS[call.op];
    if (!lower) throw untraceable(`its op "${call.op}" has no equivalent there`);
    const inputs = Object.fromEntries(presentInputs(call).map(([name, { id }]) => [name, values.get(id)!]));
    values.set(call.output.id, lower(inputs, call.attributes as never, call.output.shape));
  }
  return outputIds.map((id) => {
    const output = values.get(id);
    if (!output || output.kind === 'constant')
      throw untraceable("its forward pass calls TF.js outside Tabtrain's layers");
    return output;
  });
}
