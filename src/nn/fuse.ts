// Runs a list of layers with as few passes over memory as their order allows. Each convolution or linear layer takes
// in what surrounds it:
//
//   activation ─▶ channel gate ─▶ CONVOLUTION ─▶ frozen batch norm, or scale ─▶ + residual ─▶ activation
//
// In training, an activation between two convolutions goes to the second, so that only its input is ever stored.
// A layer with a hook on its output runs by itself.
import type * as tf from '@tensorflow/tfjs';
import { isRecording } from '../gpu/tape';
import * as ops from '../ops';
import { ActivationLayer, ChannelGate, WeightLayer } from './layers';
import { Module } from './module';
import { BatchNorm2d, Norm } from './norms';

export type Step = Module | { scale: tf.Tensor } | { residual: tf.Tensor } | { activation: ops.Activation };

/** `gate(activation(x))`, not yet computed. */
interface Deferred {
  x: tf.Tensor;
  activation?: ops.Activation;
  gate?: ChannelGate;
}

type LayerClass<Layer> = abstract new (...args: never[]) => Layer;

/** The steps still to run. Each `take` removes the next one if it is of that kind. */
class Steps {
  private at = 0;

  constructor(private readonly steps: Step[]) {}

  get next(): Step | undefined {
    return this.steps[this.at];
  }

  nextIs<Layer extends Module>(kind: LayerClass<Layer>): Layer | undefined {
    const { next } = this;
    return next instanceof kind && !next.isObserved ? next : undefined;
  }

  take<Value>(value: Value | undefined): Value | undefined {
    if (value) this.at++;
    return value;
  }

  takeTensor(role: 'scale' | 'residual'): tf.Tensor | undefined {
    const { next } = this;
    return this.take(next instanceof Module ? undefined : (next as Partial<Record<typeof role, tf.Tensor>>)?.[role]);
  }

  takeActivation(): ops.Activation | undefined {
    const { next } = this;
    const layer = next instanceof Module ? this.nextIs(ActivationLayer) : next;
    return this.take(layer && 'activation' in layer ? layer.activation : undefined);
  }

  /** The residual and activation after a layer, unless it ends in an activation of its `own`. */
  takeEnding(own: ops.Activation = 'identity'): { residual?: tf.Tensor; activation: ops.Activation } {
    if (own !== 'identity') return { activation: own };
    return { residual: this.takeTensor('residual'), activation: this.takeActivation() ?? 'identity' };
  }
}

function gatesOf({ x, activation = 'identity', gate }: Deferred): tf.Tensor | undefined {
  return gate?.gates(ops.activatedPool(x, activation));
}

function runWeightLayer(layer: WeightLayer, input: Deferred, steps: Steps): Deferred {
  const { x, activation: inputActivation } = input;
  const gates = input.gate?.exciteOptions?.() ?? gatesOf(input);
  const batchNorm = steps.nextIs(BatchNorm2d);
  const norm = steps.take(batchNorm?.frozenState());
  const affine = norm ? { norm } : { scale: steps.takeTensor('scale') };
  const { residual, activation } = steps.takeEnding(norm && batchNorm!.activation);
  const defers = isRecording() && (steps.nextIs(WeightLayer) ?? steps.nextIs(ChannelGate)) !== undefined;
  const y = layer.fused(x, {
    inputActivation,
    gates,
    ...affine,
    residual,
    activation: defers ? 'identity' : activation,
  });
  return { x: y, activation: defers ? activation : undefined };
}

/** Runs the next step, and those after it that fit in the same kernel. */
function advance(input: Deferred, steps: Steps): Deferred {
  const { x, activation = 'identity', gate } = input;
  const weightLayer = steps.take(steps.nextIs(WeightLayer));
  if (weightLayer) return runWeightLayer(weightLayer, input, steps);
  if (!gate && steps.nextIs(ChannelGate)) return { ...input, gate: steps.take(steps.nextIs(ChannelGate)) };
  if (gate || activation !== 'identity') return { x: settle(input, steps.takeTensor('residual')) };

  const norm = steps.take(steps.nextIs(Norm));
  if (norm) {
    const ending = steps.takeEnding(norm.activation);
    return { x: norm.call(x, ending.residual, ending.activation) };
  }
  const { next } = steps;
  if (next instanceof Module) return { x: steps.take(next)!.call(x) };
  const [scale, residual] = [steps.takeTensor('scale'), steps.takeTensor('residual')];
  return { x: scale || residual ? ops.scaleAdd(x, scale, residual) : ops.activate(x, steps.takeActivation()!) };
}

function settle(input: Deferred, residual?: tf.Tensor): tf.Tensor {
  return ops.gateChannels(ops.activate(input.x, input.activation ?? 'identity'), gatesOf(input), residual);
}

/** Frees each intermediate map as soon as the next is made. Call it within a `tf.tidy`. */
export function runFused(x: tf.Tensor, list: Step[]): tf.Tensor {
  const steps = new Steps(list);
  let current: Deferred = { x };
  while (steps.next) {
    const previous = current.x;
    current = advance(current, steps);
    if (previous !== x && previous !== current.x) previous.dispose();
  }
  return settle(current);
}
