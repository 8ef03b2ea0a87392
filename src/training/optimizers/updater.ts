import type * as tf from '@tensorflow/tfjs';
import type { Hyperparameters, Slot } from '../../gpu/kernels/optimizer';
import type { GradientSink } from '../../gpu/tape';
import type { Parameter } from '../../nn';

export interface Member {
  parameter: Parameter;
  lrScale: number;
  weightDecay: number;
}

/** Convolutions and linear layers keep PyTorch's first axis last. Any other parameter's device shape is its own. */
export const channelsAreLast = (parameter: Parameter): boolean => parameter.deviceShape !== parameter.shape;

/**
 * Holds gradients and moments on one kind of device, and applies steps. Members are named by their index. The buffers,
 * which have only an average, are counted after them.
 */
export interface Updater extends GradientSink {
  /** Laid out as `CONTROL` says. */
  readonly control: tf.Variable;
  /** Called before each backward pass. Returns the scalar that starts it. */
  begin(weight: number): tf.Tensor;
  /** Uses up the gradients. Members that got none stay as they are. */
  step(hyper: Hyperparameters): void;
  readSlot(slot: Slot, member: number): Promise<Float32Array>;
  writeSlot(slot: Slot, member: number, values: Float32Array): void;
  /** Exchanges the weights with their running average. */
  swapAverage(): void;
  dispose(): void;
}
