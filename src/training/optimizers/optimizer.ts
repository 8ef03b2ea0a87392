import * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../../common/errors';
import { sameShape, type StateDict } from '../../common/host-tensor';
import { isRehearsing, usesFusedKernels } from '../../gpu';
import { CONTROL, type Slot } from '../../gpu/kernels/optimizer';
import { afterRehearsal } from '../../gpu/backend/rehearsal';
import { backpropagate } from '../../gpu/tape';
import type { Parameter } from '../../nn';
import { FusedUpdater } from './fused-updater';
import { type OptimizerOptions, type ResolvedOptimizer, resolveOptimizer } from './options';
import { PlainUpdater } from './plain-updater';
import type { Member, Updater } from './updater';

export interface ParameterGroup {
  parameters: Iterable<Parameter>;
  /** Multiplies the rate of each step. */
  lrScale?: number;
  weightDecay?: number;
}

export interface OptimizerHealth {
  steps: number;
  /** Steps that changed nothing, because a gradient was not finite. */
  skippedSteps: number;
  lossScale: number;
}

const CONTROL_KEY = 'control';

/** Computes and applies gradients without ever waiting for the GPU. It takes no memory until its first real use. */
export class Optimizer {
  private real?: Updater;
  private rehearsed?: Updater;

  constructor(
    private readonly members: Member[],
    private readonly resolved: ResolvedOptimizer,
  ) {}

  /** Runs `computeLoss` on the tape, and adds `weight` times its gradients to those of the coming step. */
  backward(computeLoss: () => tf.Tensor, { weight = 1 }: { weight?: number } = {}): tf.Scalar {
    const sink = this.updater();
    const variables = this.members
      .filter(({ parameter }) => parameter.trainable)
      .map(({ parameter }) => parameter.value);
    return tf.tidy(() => backpropagate(computeLoss, { variables, seed: sink.begin(weight), sink }));
  }

  /** Applies and clears the gradients. `momentum` replaces the first beta of Adam's kin. */
  step({ lr, momentum = this.resolved.hyper.momentum }: { lr: number; momentum?: number }): void {
    const updater = this.updater();
    tf.tidy(() => updater.step({ ...this.resolved.hyper, lr, momentum }));
  }

  async health(): Promise<OptimizerHealth> {
    const control = await this.updater().control.data();
    return {
      steps: control[CONTROL.steps],
      skippedSteps: control[CONTROL.skipped],
      lossScale: control[CONTROL.lossScale],
    };
  }

  /** Runs `work` with the running average in the weights' place. Needs `emaDecay`. */
  async withAveragedWeights<T>(work: () => Promise<T>): Promise<T> {
    if (!this.resolved.slots.includes('average'))
      throw new Error('This optimizer keeps no average: give it an emaDecay.');
    this.updater().swapAverage();
    try {
      return await work();
    } finally {
      this.updater().swapAverage();
    }
  }

  /** The counters, and `<parameter's index>.<first|second|average>` in PyTorch's layouts. */
  async stateDict(): Promise<StateDict> {
    const updater = this.updater();
    const counters = (await updater.control.data<'float32'>()).slice(0, CONTROL.factor);
    const state: StateDict = new Map([[CONTROL_KEY, { shape: [counters.length], data: counters }]]);
    // A slot at a time, which bounds the memory for reading back.
    for (const slot of this.resolved.slots) {
      const values = await Promise.all(this.members.map((_, index) => updater.readSlot(slot, index)));
      this.members.forEach(({ parameter }, index) =>
        state.set(keyOf(slot, index), parameter.fromDeviceLayout(values[index])),
      );
    }
    return state;
  }

  loadStateDict(state: StateDict): void {
    const valuesOf = (key: string, shape: number[]): Float32Array => {
      const saved = state.get(key);
      if (saved && sameShape(saved.shape, shape)) return saved.data;
      throw new TabtrainError(
        'weights-mismatch',
        `The saved optimizer is another model's: it has no ${key} of shape [${shape}].`,
      );
    };
    const updater = this.updater();
    const control = new Float32Array(updater.control.size);
    control.set(valuesOf(CONTROL_KEY, [CONTROL.factor]));
    tf.tidy(() => updater.control.assign(tf.tensor1d(control)));
    for (const slot of this.resolved.slots) {
      this.members.forEach(({ parameter }, index) =>
        updater.writeSlot(slot, index, parameter.toDeviceLayout(valuesOf(keyOf(slot, index), parameter.shape))),
      );
    }
  }

  /** Frees gradients and moments. The parameters stay usable. */
  dispose(): void {
    this.real?.dispose();
    this.real = undefined;
  }

  private updater(): Updater {
    const create = (): Updater => new (usesFusedKernels() ? FusedUpdater : PlainUpdater)(this.members, this.resolved);
    if (!isRehearsing()) return (this.real ??= create());
    if (!this.rehearsed) {
      this.rehearsed = create();
      afterRehearsal(() => {
        this.rehearsed!.dispose();
        this.rehearsed = undefined;
      });
    }
    return this.rehearsed;
  }
}

function keyOf(slot: Slot, index: number): string {
  return `${index}.${slot}`;
}

/** `adamw`, `adam`, `sgd`, `rmsprop` or `lamb`, with PyTorch's options and defaults, and no weight decay unless given. */
export function createOptimizer(name: string, groups: ParameterGroup[], options: OptimizerOptions = {}): Optimizer {
  const resolved = resolveOptimizer(name, options);
  const members = groups.flatMap(({ parameters, lrScale = 1, weightDecay = resolved.weightDecay }) =>
    [...parameters].map((parameter) => ({ parameter, lrScale, weightDecay })),
  );
  return new Optimizer(members, resolved);
}
