// What each optimizer does to four weights. A rule sees `weight`, `gradient`, `decay`, the learning rate `rate`, `steps`
// and the two bias corrections, and defines the `change` that the learning rate multiplies, or the `updated` weights.
import type { Rule } from './state';

export interface RuleCode {
  code: string;
  /** The code sees `norms`: those of its parameter's weights and gradient. */
  readsNorms?: true;
  /** The code defines `updated` itself. */
  updates?: true;
  /** What is done to a parameter's whole change before it is applied. */
  finish?: 'trust' | 'project';
}

const MOMENTS = /* wgsl */ `
  let mean = first(index) * u.momentum + gradient * u.momentumRest;
  let square = second(index) * u.smoothing + gradient * gradient * u.smoothingRest;
  set_first(index, mean);
  set_second(index, square);`;

const ADAM = /* wgsl */ `${MOMENTS}
  let direction = mean / firstCorrection / (sqrt(square / secondCorrection) + u.eps);`;

const SGD = /* wgsl */ `
  let velocity = first(index) * u.momentum + gradient * select(1 - u.dampening, 1, steps == 1 || u.momentum == 0);
  set_first(index, velocity);
  let change = select(velocity, gradient + u.momentum * velocity, u.nesterov != 0);`;

/** RAdam's `span` is a small difference of large numbers in the first steps, where a series takes its place. */
const RECTIFIER = /* wgsl */ `
  let age = -steps * u.logSmoothing;
  let earlySpan = u.firstSpan + steps * (1 - age / 6 + age * age * age / 360);
  let span = select(u.longestSpan - 2 * steps * (1 - secondCorrection) / secondCorrection, earlySpan, age < 0.5);
  let spread = (span - 4) * (span - 2) * u.longestSpan / ((u.longestSpan - 4) * (u.longestSpan - 2) * span);
  let rectifier = sqrt(max(spread, 0) * secondCorrection);`;

export const RULES: Record<Rule, RuleCode> = {
  // Loshchilov and Hutter, arXiv:1711.05101
  adamw: { code: `${ADAM} let change = direction + decay * weight;` },
  // Kingma and Ba, arXiv:1412.6980
  adam: { code: `gradient += decay * weight; ${ADAM} let change = direction;` },
  sgd: { code: `gradient += decay * weight; ${SGD}` },
  rmsprop: {
    code: /* wgsl */ `
      gradient += decay * weight;
      let square = second(index) * u.smoothing + gradient * gradient * u.smoothingRest;
      let change = first(index) * u.momentum + gradient / (sqrt(square) + u.eps);
      set_second(index, square);
      set_first(index, change);`,
  },
  // Duchi, Hazan and Singer, JMLR 12 (2011)
  adagrad: {
    code: /* wgsl */ `
      gradient += decay * weight;
      let sum = second(index) + gradient * gradient;
      set_second(index, sum);
      let change = gradient / (sqrt(sum + u.initialAccumulatorValue) + u.eps) / (1 + (steps - 1) * u.lrDecay);`,
  },
  // Liu et al., arXiv:1908.03265
  radam: {
    code: /* wgsl */ `
      gradient += (1 - u.decoupledWeightDecay) * decay * weight;
      ${MOMENTS} ${RECTIFIER}
      let direction = select(mean, mean * rectifier / (sqrt(square) + u.eps), span > 5) / firstCorrection;
      let change = direction + u.decoupledWeightDecay * decay * weight;`,
  },
  // You et al., arXiv:1904.00962
  lamb: { code: `${ADAM} let change = direction + decay * weight;`, finish: 'trust' },
  // You, Gitman and Ginsburg, arXiv:1708.03888
  lars: {
    readsNorms: true,
    code: /* wgsl */ `
      var trust = select(1, u.trustCoeff * norms.x / (norms.y + norms.x * decay + u.eps), all(norms > vec2f(0)));
      if (u.trustClip != 0) { trust = select(1, trust / rate, trust < rate); }
      if (decay != 0 || u.alwaysAdapt != 0) { gradient = (gradient + decay * weight) * trust; }
      ${SGD}`,
  },
  // Heo et al., arXiv:2006.08217, for both
  adamp: {
    finish: 'project',
    code: /* wgsl */ `${MOMENTS}
      let push = select(mean, mean * u.momentum + gradient * u.momentumRest, u.nesterov != 0);
      let change = push / firstCorrection / (sqrt(square / secondCorrection) + u.eps);`,
  },
  sgdp: {
    finish: 'project',
    code: /* wgsl */ `
      let velocity = first(index) * u.momentum + gradient * (1 - u.dampening);
      set_first(index, velocity);
      let change = select(velocity, gradient + u.momentum * velocity, u.nesterov != 0);`,
  },
  // Zhuang et al., arXiv:2010.07468
  adabelief: {
    code: /* wgsl */ `
      gradient += (1 - u.decoupledDecay) * decay * weight;
      let mean = first(index) * u.momentum + gradient * u.momentumRest;
      let surprise = gradient - mean;
      let variance = second(index) * u.smoothing + surprise * surprise * u.smoothingRest + u.eps;
      set_first(index, mean);
      set_second(index, variance);
      ${RECTIFIER}
      let rectified = select(mean * u.degeneratedToSgd, mean * rectifier / (sqrt(variance) + u.eps), span >= 5);
      let direction = select(mean / (sqrt(variance / secondCorrection) + u.eps), rectified, u.rectify != 0);
      let change = direction / firstCorrection + u.decoupledDecay * decay * weight;`,
  },
  // Defazio and Jelassi, arXiv:2101.11075
  madgrad: {
    updates: true,
    code: /* wgsl */ `
      gradient += (1 - u.decoupledDecay) * decay * weight;
      let decayed = weight * (1 - u.decoupledDecay * rate * decay);
      var start = select(origin(index), weight, second(index) == vec4f(0));
      set_origin(index, start);
      if (u.momentum == 0) { start = decayed + first(index) / (cubeRoot(second(index)) + u.eps); }
      let share = (rate + u.eps) * sqrt(steps);
      let sum = first(index) + share * gradient;
      let squares = second(index) + share * gradient * gradient;
      set_first(index, sum);
      set_second(index, squares);
      let updated = decayed * u.momentum + (start - sum / (cubeRoot(squares) + u.eps)) * u.momentumRest;`,
  },
  // Ginsburg et al., arXiv:1905.11286. Its second moment is one number a parameter, which every weight holds a copy of.
  novograd: {
    readsNorms: true,
    code: /* wgsl */ `
      let energy = vec4f(norms.y * norms.y);
      let square = select(second(index) * u.smoothing + energy * u.smoothingRest, energy, second(index) == vec4f(0));
      let push = (gradient / (sqrt(square) + u.eps) + decay * weight) * select(1, u.momentumRest, u.gradAveraging != 0);
      let change = first(index) * u.momentum + push;
      set_second(index, square);
      set_first(index, change);`,
  },
};

/** `pow` is undefined at zero. */
export const CUBE_ROOT = /* wgsl */ `
  fn cubeRoot(x: vec4f) -> vec4f { return select(vec4f(0), pow(max(x, vec4f(1e-37)), vec4f(1.0 / 3)), x > vec4f(0)); }`;

/** The constants of `RECTIFIER`, in double precision: the span after endless steps, and its series' first term. */
export function spanLimits(logSmoothing: number): { longestSpan: number; firstSpan: number } {
  const longestSpan = 2 / -Math.expm1(logSmoothing) - 1;
  return { longestSpan, firstSpan: longestSpan + 2 / logSmoothing };
}
