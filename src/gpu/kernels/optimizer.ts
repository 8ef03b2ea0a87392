// Optimizer steps over flat buffers that hold many parameters. Whether a step applies, and with which clipping and loss
// scale, is decided on the GPU, so nothing is read back.
import type * as tf from '@tensorflow/tfjs';
import { bind, launch } from '../launch';
import { allocate } from '../tensors';
import { IS_FINITE } from '../wgsl';
import { storeTotals, sumColumns } from './columns';
import { launchTeams } from './teams';

export type Rule = 'adamw' | 'adam' | 'sgd' | 'rmsprop' | 'lamb';

/** Parameters start at multiples of this many floats, the alignment of a storage binding. */
export const BLOCK = 64;
const BLOCK_VECTORS = BLOCK / 4;

/** The entries of the control tensor. Those before `factor` last from step to step. */
export const CONTROL = { steps: 0, skipped: 1, lossScale: 2, streak: 3, factor: 4, applies: 5, first: 6, second: 7 };
/** The loss scale doubles after this many good steps, and halves on overflow, as PyTorch's does. */
const GROWTH_INTERVAL = 2000;

export interface Hyperparameters {
  lr: number;
  /** Adam's first beta, or the momentum. */
  momentum: number;
  /** Adam's second beta, or RMSprop's alpha. */
  smoothing: number;
  eps: number;
  dampening: number;
  nesterov: boolean;
  /** 0 for no clipping. */
  largestNorm: number;
  emaDecay: number;
}

export type Slot = 'first' | 'second' | 'average';

export type FlatState = Record<'weights' | 'gradients', tf.Tensor> & { [Name in Slot]?: tf.Tensor };

export interface Tables {
  /** Each block's parameter. */
  owners: tf.Tensor;
  /** For each parameter: its rate's scale (negative to leave it alone), weight decay, first block and end block. */
  settings: tf.Tensor;
}

/** The scalar that starts a backward pass. */
export function scaledSeed(control: tf.Tensor, weight: number): tf.Tensor {
  const seed = allocate([]);
  const code = (): string => `fn run(thread: i32) { set_seed(0, control(${CONTROL.lossScale}) * u.weight); }`;
  launch({ name: 'lossSeed', code }, { reads: { control }, writes: { seed }, floats: { weight }, threads: 1 });
  return seed;
}

/** Takes the gradients' norm, and fills in the control tensor for this step. */
export function judgeStep(control: tf.Tensor, flats: tf.Tensor[], hyper: Hyperparameters, scalesLoss: boolean): void {
  const squares = allocate([BLOCK]);
  const kernel = {
    name: 'gradientNorm',
    sums: 1,
    setup: `let unscale = 1 / control(${CONTROL.lossScale});`,
    each: 'let gradient = gradients(index) * unscale; sum0 += gradient * gradient;',
  };
  flats.forEach((gradients, index) => {
    const layout = { segments: 1, rows: gradients.size / BLOCK, channels: BLOCK };
    const partials = sumColumns(kernel, layout, { reads: { gradients, control: bind(control, 1) } });
    storeTotals(partials, [{ tensor: squares, accumulate: index > 0 }]);
  });
  const code = (): string => /* wgsl */ `
    ${IS_FINITE}
    // 1 - exp(x), without the cancellation near 0.
    fn shortfall(x: f32) -> f32 { return select(1 - exp(x), -x * (1 + x / 2 * (1 + x / 3 * (1 + x / 4))), x > -0.05); }
    fn run(thread: i32) {
      var sum = 0.0;
      for (var index = 0; index < ${BLOCK}; index++) { sum += squares(index); }
      let applies = isFinite(sum);
      let steps = control(${CONTROL.steps}) + f32(applies);
      let scale = control(${CONTROL.lossScale});
      let streak = select(0, control(${CONTROL.streak}) + 1, applies);
      let clip = select(1, min(1, u.largestNorm / (sqrt(sum) + 1e-6)), u.largestNorm > 0);
      set_control(${CONTROL.steps}, steps);
      set_control(${CONTROL.skipped}, control(${CONTROL.skipped}) + f32(!applies));
      set_control(${CONTROL.factor}, clip / scale);
      set_control(${CONTROL.applies}, f32(applies));
      set_control(${CONTROL.first}, shortfall(steps * u.logMomentum));
      set_control(${CONTROL.second}, shortfall(steps * u.logSmoothing));
      if (u.scalesLoss != 0) {
        let grows = streak >= ${GROWTH_INTERVAL};
        set_control(${CONTROL.lossScale}, max(scale * select(select(0.5, 1.0, applies), 2.0, grows), 1.0 / 65536));
        set_control(${CONTROL.streak}, select(streak, 0, grows));
      }
    }`;
  const logOf = (beta: number): number => Math.max(Math.log(beta), -80);
  launch(
    { name: 'judgeStep', code },
    {
      reads: { squares },
      writes: { control },
      integers: { scalesLoss: Number(scalesLoss) },
      floats: {
        largestNorm: hyper.largestNorm,
        logMomentum: logOf(hyper.momentum),
        logSmoothing: logOf(hyper.smoothing),
      },
      threads: 1,
    },
  );
}

const ADAM_DIRECTION = /* wgsl */ `
  let mean = first(index) * u.momentum + gradient * u.momentumRest;
  let square = second(index) * u.smoothing + gradient * gradient * u.smoothingRest;
  set_first(index, mean);
  set_second(index, square);
  let direction = mean / firstCorrection / (sqrt(square / secondCorrection) + u.eps);`;

/** Each turns `gradient` into the `change` that the rate multiplies. */
const CHANGES: Record<Rule, string> = {
  adamw: `${ADAM_DIRECTION} let change = direction + decay * weight;`,
  lamb: `${ADAM_DIRECTION} let change = direction + decay * weight;`,
  adam: `gradient += decay * weight; ${ADAM_DIRECTION} let change = direction;`,
  sgd: /* wgsl */ `
    gradient += decay * weight;
    let velocity = first(index) * u.momentum + gradient * select(1 - u.dampening, 1, steps == 1 || u.momentum == 0);
    set_first(index, velocity);
    let change = select(velocity, gradient + u.momentum * velocity, u.nesterov != 0);`,
  rmsprop: /* wgsl */ `
    gradient += decay * weight;
    let square = second(index) * u.smoothing + gradient * gradient * u.smoothingRest;
    let change = first(index) * u.momentum + gradient / (sqrt(square) + u.eps);
    set_second(index, square);
    set_first(index, change);`,
};

/** A thread takes four vectors of one block, interleaved with its neighbours'. `each` sees `index` and `weight`. */
function sweep(
  name: string,
  each: string,
  state: Partial<FlatState>,
  reads: Tables & { control: tf.Tensor; trusts?: tf.Tensor },
  hyper: Hyperparameters,
): void {
  const { momentum, smoothing, lr, eps, dampening, emaDecay } = hyper;
  const code = (): string => /* wgsl */ `
    fn run(thread: i32) {
      let block = thread >> 2;
      let setting = settings(owners(block));
      let status = control(1);
      if (setting.x < 0 || status[${CONTROL.applies - 4}] == 0) { return; }
      let rate = u.lr * setting.x${reads.trusts ? ' * trusts(owners(block))' : ''};
      let decay = setting.y;
      let factor = status[${CONTROL.factor - 4}];
      let firstCorrection = status[${CONTROL.first - 4}];
      let secondCorrection = status[${CONTROL.second - 4}];
      let steps = control(0)[${CONTROL.steps}];
      // The average forgets its start quickly, so that short runs profit too.
      let averageRest = max(u.averageRest, 9 / (10 + steps));
      for (var index = block * ${BLOCK_VECTORS} + (thread & 3); index < (block + 1) * ${BLOCK_VECTORS}; index += 4) {
        let weight = weights(index);
        ${each}
      }
    }`;
  launch(
    { name, code },
    {
      reads: { ...reads, owners: bind(reads.owners, 1), trusts: bind(reads.trusts, 1) },
      writes: state,
      width: 4,
      integers: { nesterov: Number(hyper.nesterov) },
      floats: {
        lr,
        eps,
        dampening,
        momentum,
        smoothing,
        momentumRest: 1 - momentum,
        smoothingRest: 1 - smoothing,
        averageRest: 1 - emaDecay,
      },
      threads: state.weights!.size / 16,
    },
  );
}

/** LAMB's ratio of each parameter's norm to its change's. As in timm, it is 1 for those that do not decay. */
function trustRatios({ weights, gradients }: FlatState, { settings }: Tables): tf.Tensor {
  const trusts = allocate([settings.size / 4]);
  const code = (): string => /* wgsl */ `
    fn work(parameter: i32, lane: i32) {
      let setting = settings(parameter);
      var weightSquares = V(0);
      var changeSquares = V(0);
      for (var index = i32(setting.z) * ${BLOCK_VECTORS} + lane; index < i32(setting.w) * ${BLOCK_VECTORS}; index += TEAM) {
        weightSquares += weights(index) * weights(index);
        changeSquares += changes(index) * changes(index);
      }
      let norms = sqrt(vec2f(total(teamSum(weightSquares, lane)), total(teamSum(changeSquares, lane))));
      if (lane == 0) { set_trusts(parameter, select(1, norms.x / norms.y, setting.y != 0 && all(norms > vec2f(0)))); }
    }`;
  launchTeams(
    { name: 'trustRatios', code },
    {
      reads: { weights, changes: gradients, settings },
      writes: { trusts: bind(trusts, 1) },
      width: 4,
      items: trusts.size,
      terms: Infinity,
    },
  );
  return trusts;
}

/** Updates every parameter of one flat buffer, with its moments and its running average. */
export function applyRule(
  rule: Rule,
  state: FlatState,
  reads: Tables & { control: tf.Tensor },
  hyper: Hyperparameters,
): void {
  const { average, ...unaveraged } = state;
  const change = `var gradient = gradients(index) * factor; ${CHANGES[rule]}`;
  const apply = /* wgsl */ `
    let updated = weight - rate * change;
    set_weights(index, updated);
    ${average ? 'set_average(index, average(index) + (updated - average(index)) * averageRest);' : ''}`;
  if (rule !== 'lamb') return sweep(rule, change + apply, state, reads, hyper);
  sweep('lambChange', `${change} set_gradients(index, change);`, unaveraged, reads, hyper);
  const { weights, gradients } = state;
  sweep(
    rule,
    `let change = gradients(index); ${apply}`,
    { weights, gradients, average },
    { ...reads, trusts: trustRatios(state, reads) },
    hyper,
  );
}

export function swapContents(a: tf.Tensor, b: tf.Tensor): void {
  const code = (): string => 'fn run(index: i32) { let held = a(index); set_a(index, b(index)); set_b(index, held); }';
  launch({ name: 'swap', code }, { writes: { a, b }, width: 4, threads: a.size / 4 });
}
