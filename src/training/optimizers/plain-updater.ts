// The same steps in plain TF.js, one parameter at a time, for devices without WebGPU.
import * as tf from '@tensorflow/tfjs';
import { CONTROL, type Hyperparameters, type Slot } from '../../gpu/kernels/optimizer';
import type { ResolvedOptimizer } from './options';
import { PLAIN_RULES, type PlainStep } from './plain-rules';
import type { Member, Updater } from './updater';

type Slots = { [Name in Slot]?: tf.Variable };

/** What one step knows for all parameters. */
interface Verdict {
  steps: tf.Tensor;
  factor: tf.Tensor;
  /** Assigns only if the gradients are finite. */
  set(variable: tf.Variable, value: tf.Tensor): tf.Tensor;
}

export class PlainUpdater implements Updater {
  readonly control: tf.Variable;
  private readonly members: Member[];
  private readonly slots: Slots[];
  private readonly gradients = new Map<number, tf.Tensor>();

  constructor(
    learning: Member[],
    buffers: Member[],
    private readonly resolved: ResolvedOptimizer,
  ) {
    const variable = (make: () => tf.Tensor): tf.Variable => tf.tidy(() => tf.variable(make(), false));
    this.control = variable(() =>
      tf.tensor1d(Object.values(CONTROL).map((entry) => Number(entry === CONTROL.lossScale))),
    );
    this.members = [...learning, ...buffers];
    this.slots = this.members.map(({ parameter: { value } }, index) =>
      Object.fromEntries(
        (index < learning.length ? resolved.slots : ['average']).map((slot) => [
          slot,
          variable(() => (slot === 'average' ? value.clone() : tf.zerosLike(value))),
        ]),
      ),
    );
  }

  begin(weight: number): tf.Tensor {
    return tf.scalar(weight);
  }

  target(): undefined {
    return undefined;
  }

  add({ id }: tf.Tensor, gradient: tf.Tensor): void {
    const earlier = this.gradients.get(id);
    this.gradients.set(id, tf.keep(earlier ? earlier.add(gradient) : gradient.clone()));
    earlier?.dispose();
  }

  step(hyper: Hyperparameters): void {
    const squares = [...this.gradients.values()].map((gradient) => tf.tidy(() => gradient.square().sum()));
    const norm = tf.addN([tf.scalar(0), ...squares]).sqrt();
    const applies = tf.isFinite(norm);
    const counter = (entry: number): tf.Tensor =>
      tf.tensor1d(Object.values(CONTROL).map((other) => Number(other === entry)));
    this.control.assign(this.control.add(tf.where(applies, counter(CONTROL.steps), counter(CONTROL.skipped))));
    const verdict: Verdict = {
      steps: this.control.slice(CONTROL.steps, 1).reshape([]),
      factor: hyper.largestNorm > 0 ? tf.div(hyper.largestNorm, norm.add(1e-6)).minimum(1) : tf.scalar(1),
      set(variable, value) {
        variable.assign(tf.where(applies, value, variable));
        return value;
      },
    };
    this.members.forEach((member, index) => tf.tidy(() => this.update(member, this.slots[index], hyper, verdict)));
    this.dropGradients();
  }

  readSlot(slot: Slot, member: number): Promise<Float32Array> {
    return this.slots[member][slot]!.data<'float32'>();
  }

  writeSlot(slot: Slot, member: number, values: Float32Array): void {
    const variable = this.slots[member][slot]!;
    tf.tidy(() => variable.assign(tf.tensor(values, variable.shape)));
  }

  swapAverage(): void {
    this.members.forEach(({ parameter: { value } }, index) => {
      const [held, average] = [value.clone(), this.slots[index].average!];
      value.assign(average);
      average.assign(held);
      held.dispose();
    });
  }

  dispose(): void {
    this.dropGradients();
    tf.dispose([this.control, this.slots.flatMap((slots) => Object.values(slots))]);
  }

  private dropGradients(): void {
    tf.dispose([...this.gradients.values()]);
    this.gradients.clear();
  }

  private update(member: Member, slots: Slots, hyper: Hyperparameters, { factor, steps, set }: Verdict): void {
    const { parameter, lrScale, weightDecay: decay } = member;
    const weight = parameter.value;
    const gradient = this.gradients.get(weight.id)?.mul(factor);
    if (gradient) {
      const store = (slot: Slot, value: tf.Tensor): tf.Tensor => set(slots[slot]!, value);
      const step = { ...hyper, ...slots, parameter, weight, gradient, decay, rate: hyper.lr * lrScale, steps, store };
      set(weight, PLAIN_RULES[this.resolved.rule](step as PlainStep));
    }
    const { average } = slots;
    if (!average) return;
    const share = tf.div(9, steps.add(10)).maximum(1 - hyper.emaDecay);
    set(average, average.add(weight.sub(average).mul(share)));
  }
}
