import * as tf from '@tensorflow/tfjs';
import { TabtrainError } from '../../common/errors';
import { sameShape, type StateDict } from '../../common/host-tensor';
import { afterDryRun, isDryRun, usesFusedKernels } from '../../gpu';
import { CONTROL, type Slot } from '../../gpu/kernels/optimizer';
import { backpropagate } from '../../gpu/tape';
import type { Parameter } from '../../nn';
import { FusedUpdater } from './fused-updater';
import { type OptimizerOptions, type ResolvedOptimizer, resolveOptimizer } from './options';
import { PlainUpdater } from './plain-updater';
import type { Member, Updater } from './updater';

export interface ParameterGroup {
  parameters: Iterable<Parameter>;
  /** Multiplies the learning rate of each step. */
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
  private forDryRun?: Updater;

  constructor(
    private readonly members: Member[],
    private readonly buffers: Member[],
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

  /** Runs `work` with the EMA in the weights' place. Needs `emaDecay`. */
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

  /** The counters, and `<parameter's index>.<first|second|origin|average>` in PyTorch's layouts. */
  async stateDict(): Promise<StateDict> {
    const updater = this.updater();
    const counters = (await updater.control.data<'float32'>()).slice(0, CONTROL.factor);
    const state: StateDict = new Map([[CONTROL_KEY, { shape: [counters.length], data: counters }]]);
    // Reads that start together share one mapping. A slot at a time bounds the memory for that.
    for (const slot of this.resolved.slots) {
      const holders = this.holdersOf(slot);
      const values = await Promise.all(holders.map((_, index) => updater.readSlot(slot, index)));
      holders.forEach(({ parameter }, index) =>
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
      this.holdersOf(slot).forEach(({ parameter }, index) => {
        // Runs stored before the EMA covered statistics lack theirs, which then starts from their present values.
        if (parameter.isBuffer && !state.has(keyOf(slot, index))) return;
        updater.writeSlot(slot, index, parameter.toDeviceLayout(valuesOf(keyOf(slot, index), parameter.shape)));
      });
    }
  }

  /** Frees gradients and moments. The parameters stay usable. */
  dispose(): void {
    this.real?.dispose();
    this.real = undefined;
  }

  private holdersOf(slot: Slot): Member[] {
    return slot === 'average' ? [...this.members, ...this.buffers] : this.members;
  }

  private updater(): Updater {
    const create = (): Updater =>
      new (usesFusedKernels() ? FusedUpdater : PlainUpdater)(this.members, this.buffers, this.resolved);
    if (!isDryRun()) return (this.real ??= create());
    if (!this.forDryRun) {
      this.forDryRun = create();
      afterDryRun(() => {
        this.forDryRun!.dispose();
        this.forDryRun = undefined;
      });
    }
    return this.forDryRun;
  }
}

function keyOf(slot: Slot, index: number): string {
  return `${index}.${slot}`;
}

/** An optimizer by name, with the options and defaults of its class in PyTorch or timm, and no weight decay unless given. */
export function createOptimizer(
  name: string,
  groups: ParameterGroup[],
  { buffers = [], ...options }: OptimizerOptions = {},
): Optimizer {
  const resolved = resolveOptimizer(name, options);
  const members = groups.flatMap(({ parameters, lrScale = 1, weightDecay = resolved.weightDecay }) =>
    [...parameters].map((parameter) => ({ parameter, lrScale, weightDecay })),
  );
  const averaged = options.emaDecay === undefined ? [] : buffers;
  return new Optimizer(
    members,
    averaged.map((parameter) => ({ parameter, lrScale: 0, weightDecay: 0 })),
    resolved,
  );
}
