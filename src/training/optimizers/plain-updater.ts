// The same steps in plain TF.js, one parameter at a time, for devices without WebGPU.
import * as tf from '@tensorflow/tfjs';
import { CONTROL, type Hyperparameters, type Slot } from '../../gpu/kernels/optimizer';
import type { ResolvedOptimizer } from './options';
import type { Member, Updater } from './updater';

type Slots = { [Name in Slot]?: tf.Variable };

/** What one step knows for all parameters. */
interface Verdict {
  steps: tf.Tensor;
  factor: tf.Tensor;
  /** Assigns only if the gradients are finite. */
  set(variable: tf.Variable, value: tf.Tensor): tf.Tensor;
}

const normOf = (tensor: tf.Tensor): tf.Tensor => tensor.square().sum().sqrt();

export class PlainUpdater implements Updater {
  readonly control: tf.Variable;
  private readonly slots: Slots[];
  private readonly gradients = new Map<number, tf.Tensor>();

  constructor(
    private readonly members: Member[],
    private readonly resolved: ResolvedOptimizer,
  ) {
    const variable = (make: () => tf.Tensor): tf.Variable => tf.tidy(() => tf.variable(make(), false));
    this.control = variable(() =>
      tf.tensor1d(Object.values(CONTROL).map((entry) => Number(entry === CONTROL.lossScale))),
    );
    this.slots = members.map(({ parameter: { value } }) =>
      Object.fromEntries(
        resolved.slots.map((slot) => [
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

  private update(
    { parameter, lrScale, weightDecay }: Member,
    slots: Slots,
    hyper: Hyperparameters,
    verdict: Verdict,
  ): void {
    const weight = parameter.value;
    const gradient = this.gradients.get(weight.id)?.mul(verdict.factor);
    if (!gradient) return;
    const { rule } = this.resolved;
    const decay = weight.mul(weightDecay);
    const decoupled = rule === 'adamw' || rule === 'lamb';
    let change = decoupled
      ? this.direction(gradient, slots, hyper, verdict).add(decay)
      : this.direction(gradient.add(decay), slots, hyper, verdict);
    if (rule === 'lamb' && weightDecay !== 0) {
      const [weightNorm, changeNorm] = [normOf(weight), normOf(change)];
      change = change.mul(tf.where(weightNorm.minimum(changeNorm).greater(0), weightNorm.div(changeNorm), 1));
    }
    const updated = verdict.set(weight, weight.sub(change.mul(hyper.lr * lrScale)));
    const { average } = slots;
    const share = tf.div(9, verdict.steps.add(10)).maximum(1 - hyper.emaDecay);
    if (average) verdict.set(average, average.add(updated.sub(average).mul(share)));
  }

  private direction(
    gradient: tf.Tensor,
    { first, second }: Slots,
    hyper: Hyperparameters,
    { steps, set }: Verdict,
  ): tf.Tensor {
    const { momentum, smoothing, eps, dampening, nesterov } = hyper;
    const advance = (push: tf.Tensor): tf.Tensor => set(first!, first!.mul(momentum).add(push));
    if (this.resolved.rule === 'sgd') {
      const velocity = advance(gradient.mul(tf.where(steps.equal(1), 1, momentum === 0 ? 1 : 1 - dampening)));
      return nesterov ? gradient.add(velocity.mul(momentum)) : velocity;
    }
    const square = set(second!, second!.mul(smoothing).add(gradient.square().mul(1 - smoothing)));
    if (this.resolved.rule === 'rmsprop') return advance(gradient.div(square.sqrt().add(eps)));
    const correction = (beta: number): tf.Tensor =>
      steps
        .mul(Math.max(Math.log(beta), -80))
        .expm1()
        .neg();
    return advance(gradient.mul(1 - momentum))
      .div(correction(momentum))
      .div(square.div(correction(smoothing)).sqrt().add(eps));
  }
}
