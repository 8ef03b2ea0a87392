// Each optimizer's step for one parameter, in plain TF.js. gpu/kernels/optimizer/rules.ts names the papers.
import * as tf from '@tensorflow/tfjs';
import { type Hyperparameters, logOf, type Rule, type Slot, spanLimits } from '../../gpu/kernels/optimizer';
import type { Parameter } from '../../nn';
import { channelsAreLast } from './updater';

export interface PlainStep extends Hyperparameters, Record<Slot, tf.Tensor> {
  parameter: Parameter;
  weight: tf.Tensor;
  gradient: tf.Tensor;
  decay: number;
  /** This parameter's learning rate. */
  rate: number;
  /** Counted from 1. */
  steps: tf.Tensor;
  /** Gives a slot its next value, and returns that. */
  store(slot: Slot, value: tf.Tensor): tf.Tensor;
}

const normOf = (tensor: tf.Tensor): tf.Tensor => tensor.square().sum().sqrt();
const blend = (old: tf.Tensor, value: tf.Tensor, beta: number): tf.Tensor => old.mul(beta).add(value.mul(1 - beta));
const correction = ({ steps }: PlainStep, beta: number): tf.Tensor => steps.mul(logOf(beta)).expm1().neg();

/** The weights after `change`, with this share of the weight decay added to it. */
function descend({ weight, rate, decay }: PlainStep, change: tf.Tensor, decoupled = 0): tf.Tensor {
  return weight.sub(change.add(weight.mul(decoupled * decay)).mul(rate));
}

/** The step with this share of the weight decay added to its gradient. */
function withL2(step: PlainStep, share = 1): PlainStep {
  return { ...step, gradient: step.gradient.add(step.weight.mul(share * step.decay)) };
}

function moments({
  gradient,
  first,
  second,
  momentum,
  smoothing,
  store,
}: PlainStep): Record<'mean' | 'square', tf.Tensor> {
  return {
    mean: store('first', blend(first, gradient, momentum)),
    square: store('second', blend(second, gradient.square(), smoothing)),
  };
}

function adamDirection(step: PlainStep, { mean, square } = moments(step)): tf.Tensor {
  const spread = square.div(correction(step, step.smoothing)).sqrt().add(step.eps);
  return mean.div(correction(step, step.momentum)).div(spread);
}

function velocityDirection(step: PlainStep, share: tf.Tensor | number): tf.Tensor {
  const { gradient, first, momentum, nesterov, store } = step;
  const velocity = store('first', first.mul(momentum).add(gradient.mul(share)));
  return nesterov ? gradient.add(velocity.mul(momentum)) : velocity;
}

function sgd(step: PlainStep): tf.Tensor {
  const share = tf.where(step.steps.equal(1), 1, step.momentum === 0 ? 1 : 1 - step.dampening);
  return descend(step, velocityDirection(step, share));
}

/** RAdam's direction, and the `span` of steps that its second moment stands for. A series keeps early spans exact. */
function rectify(step: PlainStep, mean: tf.Tensor, square: tf.Tensor): Record<'span' | 'direction', tf.Tensor> {
  const { steps, smoothing, eps } = step;
  const { longestSpan, firstSpan } = spanLimits(logOf(smoothing));
  const age = steps.mul(-logOf(smoothing));
  const early = steps.mul(age.pow(3).div(360).sub(age.div(6)).add(1)).add(firstSpan);
  const span = tf.where(age.less(0.5), early, tf.sub(longestSpan, steps.mul(2).div(age.expm1())));
  const spread = span
    .sub(4)
    .mul(span.sub(2))
    .div(span)
    .mul(longestSpan / (longestSpan - 4) / (longestSpan - 2));
  const rectifier = spread.maximum(0).mul(correction(step, smoothing)).sqrt();
  return { span, direction: mean.mul(rectifier).div(square.sqrt().add(eps)) };
}

/** AdamP's and SGDP's step: by channel or as a whole, if the gradient is at right angles to the weights. */
function projected(step: PlainStep, change: tf.Tensor, decayScale: number): tf.Tensor {
  const { parameter, weight, gradient, eps, own } = step;
  const plain = descend(step, change, decayScale);
  if (weight.rank < 2) return plain;
  const axes = [...weight.shape.keys()];
  const withinChannel = channelsAreLast(parameter) ? axes.slice(0, -1) : axes.slice(1);
  return [axes, withinChannel].reduce((otherwise, over) => {
    const dot = (a: tf.Tensor, b: tf.Tensor): tf.Tensor => a.mul(b).sum(over, true);
    const [norm, gradientNorm] = [weight, gradient].map((tensor) => dot(tensor, tensor).sqrt());
    const cosine = dot(gradient, weight).abs().div(norm.maximum(eps)).div(gradientNorm.maximum(eps));
    const isUpright = cosine.max().less(own.delta / Math.sqrt(weight.size / norm.size));
    const unit = weight.div(norm.add(eps));
    const sideways = change.sub(unit.mul(dot(unit, change)));
    return tf.where(isUpright, descend(step, sideways, decayScale * own.wdRatio), otherwise);
  }, plain);
}

/** Each gives the updated weights. */
export const PLAIN_RULES: Record<Rule, (step: PlainStep) => tf.Tensor> = {
  adamw: (step) => descend(step, adamDirection(step), 1),
  adam: (step) => descend(step, adamDirection(withL2(step))),
  sgd: (step) => sgd(withL2(step)),
  rmsprop(step) {
    const { gradient, first, second, momentum, smoothing, eps, store } = withL2(step);
    const square = store('second', blend(second, gradient.square(), smoothing));
    return descend(step, store('first', first.mul(momentum).add(gradient.div(square.sqrt().add(eps)))));
  },
  adagrad(step) {
    const { gradient, second, steps, eps, own, store } = withL2(step);
    const sum = store('second', second.add(gradient.square())).add(own.initialAccumulatorValue);
    return descend(step, gradient.div(sum.sqrt().add(eps)).div(steps.sub(1).mul(own.lrDecay).add(1)));
  },
  radam(step) {
    const decoupled = step.own.decoupledWeightDecay;
    const { mean, square } = moments(withL2(step, 1 - decoupled));
    const { span, direction } = rectify(step, mean, square);
    return descend(step, tf.where(span.greater(5), direction, mean).div(correction(step, step.momentum)), decoupled);
  },
  lamb(step) {
    const change = adamDirection(step).add(step.weight.mul(step.decay));
    if (step.decay === 0) return descend(step, change);
    const [weightNorm, changeNorm] = [normOf(step.weight), normOf(change)];
    return descend(
      step,
      change.mul(tf.where(weightNorm.minimum(changeNorm).greater(0), weightNorm.div(changeNorm), 1)),
    );
  },
  lars(step) {
    const { decay, eps, rate, own } = step;
    if (decay === 0 && !own.alwaysAdapt) return sgd(step);
    const [weightNorm, gradientNorm] = [normOf(step.weight), normOf(step.gradient)];
    const ratio = weightNorm.mul(own.trustCoeff).div(gradientNorm.add(weightNorm.mul(decay)).add(eps));
    const trust = tf.where(weightNorm.minimum(gradientNorm).greater(0), ratio, 1);
    return sgd({ ...step, gradient: withL2(step).gradient.mul(own.trustClip ? trust.div(rate).minimum(1) : trust) });
  },
  adamp(step) {
    const { mean, square } = moments(step);
    const push = step.nesterov ? blend(mean, step.gradient, step.momentum) : mean;
    return projected(step, adamDirection(step, { mean: push, square }), 1);
  },
  sgdp: (step) => projected(step, velocityDirection(step, 1 - step.dampening), 1 / (1 - step.momentum)),
  adabelief(step) {
    const { decoupledDecay, degeneratedToSgd, rectify: rectifies } = step.own;
    const { gradient, first, second, momentum, smoothing, eps, store } = withL2(step, 1 - decoupledDecay);
    const mean = store('first', blend(first, gradient, momentum));
    const square = store('second', blend(second, gradient.sub(mean).square(), smoothing).add(eps));
    if (!rectifies) return descend(step, adamDirection(step, { mean, square }), decoupledDecay);
    const { span, direction } = rectify(step, mean, square);
    const chosen = tf.where(span.greaterEqual(5), direction, mean.mul(degeneratedToSgd));
    return descend(step, chosen.div(correction(step, momentum)), decoupledDecay);
  },
  madgrad(step) {
    const decoupled = step.own.decoupledDecay;
    const { weight, gradient, first, second, origin, momentum, eps, rate, decay, steps, store } = withL2(
      step,
      1 - decoupled,
    );
    const offset = (sum: tf.Tensor, squares: tf.Tensor): tf.Tensor => sum.div(squares.pow(1 / 3).add(eps));
    const decayed = weight.mul(1 - decoupled * rate * decay);
    const stored = store('origin', tf.where(second.equal(0), weight, origin));
    const start = momentum === 0 ? decayed.add(offset(first, second)) : stored;
    const share = steps.sqrt().mul(rate + eps);
    const sum = store('first', first.add(gradient.mul(share)));
    const squares = store('second', second.add(gradient.square().mul(share)));
    return blend(decayed, start.sub(offset(sum, squares)), momentum);
  },
  novograd(step) {
    const { weight, gradient, first, second, momentum, smoothing, eps, decay, own, store } = step;
    const energy = gradient.square().sum();
    const square = store('second', tf.where(second.equal(0), energy, blend(second, energy, smoothing)));
    const push = gradient.div(square.sqrt().add(eps)).add(weight.mul(decay));
    return descend(step, store('first', first.mul(momentum).add(push.mul(own.gradAveraging ? 1 - momentum : 1))));
  },
};
