import * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../common/errors';

/** Holds what `TaskModule.log` was given until the trainer collects it, after the step or hook. */
export class StepLog {
  private readonly values = new Map<string, number | tf.Scalar>();

  add(name: string, value: number | tf.Tensor): void {
    if (typeof value !== 'number' && !(value instanceof tf.Tensor && value.size === 1)) {
      const received = value instanceof tf.Tensor ? `a tensor of shape [${value.shape}]` : typeof value;
      throw new TabtrainError('bad-step', `Expected one number to log as "${name}", but received ${received}.`);
    }
    tf.dispose(this.values.get(name));
    this.values.set(name, typeof value === 'number' ? value : tf.keep(value.reshape<tf.Scalar>([])));
  }

  /** The caller disposes of the tensors. */
  take(): [name: string, value: number | tf.Scalar][] {
    const entries = [...this.values];
    this.values.clear();
    return entries;
  }
}
