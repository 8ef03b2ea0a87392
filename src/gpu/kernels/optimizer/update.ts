// Applies a rule to one flat buffer. Most rules are one sweep, which also updates the EMA.
import type * as tf from '@tensorflow/tfjs';
import { bind, launch } from '../../launch';
import { allocate } from '../../tensors';
import { launchReduction } from '../reduction';
import { CONTROL, logOf } from './control';
import { channelProducts, type ChannelTables, project } from './projection';
import { CUBE_ROOT, RULES, spanLimits } from './rules';
import { BLOCK_VECTORS, type FlatState, type Hyperparameters, type Rule, type Tables } from './state';

/** What every device allows a kernel. */
const MOST_BINDINGS = 8;

/** The EMA forgets its start quickly, so that short runs profit too. */
const averaging = (value: string): string =>
  `set_average(index, average(index) + (${value} - average(index)) * max(u.averageRest, 9 / (10 + steps)));`;

/** A thread takes four vectors of one block, interleaved with its neighbours'. `each` sees `index` and `weight`. */
function sweep(
  name: string,
  each: string,
  state: Partial<FlatState>,
  reads: Tables & { normPairs?: tf.Tensor },
  hyper: Hyperparameters,
): void {
  const { momentum, smoothing, lr, eps, dampening, emaDecay, own } = hyper;
  const code = (): string => /* wgsl */ `
    ${CUBE_ROOT}
    fn run(thread: i32) {
      let block = thread >> 2;
      let setting = settings(owners(block));
      let status = control(1);
      if (setting.x < 0 || status[${CONTROL.applies - 4}] == 0) { return; }
      let rate = u.lr * setting.x;
      let decay = setting.y;
      let factor = status[${CONTROL.factor - 4}];
      let firstCorrection = status[${CONTROL.first - 4}];
      let secondCorrection = status[${CONTROL.second - 4}];
      let steps = control(0)[${CONTROL.steps}];
      ${reads.normPairs ? 'let pair = normPairs(owners(block)).xy; let norms = pair * vec2f(1, factor);' : ''}
      for (var index = block * ${BLOCK_VECTORS} + (thread & 3); index < (block + 1) * ${BLOCK_VECTORS}; index += 4) {
        let weight = weights(index);
        ${each}
      }
    }`;
  const logSmoothing = logOf(smoothing);
  launch(
    { name, code },
    {
      reads: { ...reads, owners: bind(reads.owners, 1) },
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
        logSmoothing,
        ...spanLimits(logSmoothing),
        ...own,
      },
      threads: state.weights!.size / 16,
    },
  );
}

/** For each parameter, the norms of its weights and of what lies in the gradients' buffer. */
function parameterNorms({ weights, gradients }: FlatState, { settings }: Tables): tf.Tensor {
  const norms = allocate([settings.size]);
  const code = (): string => /* wgsl */ `
    fn work(parameter: i32, lane: i32) {
      let setting = settings(parameter);
      var weightSquares = V(0);
      var gradientSquares = V(0);
      for (var index = i32(setting.z) * ${BLOCK_VECTORS} + lane; index < i32(setting.w) * ${BLOCK_VECTORS}; index += LANES) {
        weightSquares += weights(index) * weights(index);
        gradientSquares += gradients(index) * gradients(index);
      }
      let squares = V(total(reduceSum(weightSquares, lane)), total(reduceSum(gradientSquares, lane)), 0, 0);
      if (lane == 0) { set_norms(parameter, sqrt(squares)); }
    }`;
  launchReduction(
    { name: 'parameterNorms', code },
    { reads: { weights, gradients, settings }, writes: { norms }, width: 4, items: norms.size / 4, terms: Infinity },
  );
  return norms;
}

/** Moves the EMA towards the weights, in a pass of its own. */
export function updateAverage(
  { weights, average }: Partial<FlatState>,
  control: tf.Tensor,
  hyper: Hyperparameters,
): void {
  const code = (): string => /* wgsl */ `
    fn run(index: i32) {
      let steps = control(${CONTROL.steps});
      if (control(${CONTROL.applies}) != 0) { ${averaging('weights(index)')} }
    }`;
  launch(
    { name: 'updateAverage', code },
    {
      reads: { weights, control: bind(control, 1) },
      writes: { average },
      width: 4,
      floats: { averageRest: 1 - hyper.emaDecay },
      threads: weights!.size / 4,
    },
  );
}

/** The last sweep of a step, which stores what `code` calls `updated`. */
function store(...[name, code, state, reads, hyper]: Parameters<typeof sweep>): void {
  const { average, ...unaveraged } = state;
  const stores = `${code} set_weights(index, updated);`;
  const fits = [...Object.values(state), ...Object.values(reads)].filter(Boolean).length <= MOST_BINDINGS;
  if (average && fits) return sweep(name, stores + averaging('updated'), state, reads, hyper);
  sweep(name, stores, unaveraged, reads, hyper);
  if (average) updateAverage(state, reads.control, hyper);
}

export const usesChannels = (rule: Rule): boolean => RULES[rule].finish === 'project';

/** Updates every parameter of one flat buffer, with its moments and its EMA. */
export function applyRule(
  rule: Rule,
  state: FlatState,
  tables: Tables,
  hyper: Hyperparameters,
  channels?: ChannelTables,
): void {
  const { code, readsNorms, updates, finish } = RULES[rule];
  const ruleCode = `var gradient = gradients(index) * factor; ${code}`;
  if (!finish) {
    const reads = { ...tables, normPairs: readsNorms && parameterNorms(state, tables) };
    return store(rule, updates ? ruleCode : `${ruleCode} let updated = weight - rate * change;`, state, reads, hyper);
  }
  // The change takes the gradient's place, where it can be measured as a whole.
  const { average, ...unaveraged } = state;
  const changed = { weights: state.weights, gradients: state.gradients, average };
  const ofGradient = channels && channelProducts(state, channels);
  sweep(`${rule}Change`, `${ruleCode} set_gradients(index, change);`, unaveraged, tables, hyper);
  if (finish === 'project') {
    project(
      state,
      { ...tables, ...channels!, ofGradient: ofGradient! },
      hyper,
      rule === 'sgdp' ? 1 / (1 - hyper.momentum) : 1,
    );
    return store(rule, 'let updated = weight - rate * gradients(index);', changed, tables, hyper);
  }
  // As in timm, LAMB's trust is 1 for parameters that do not decay.
  const trusted = /* wgsl */ `
    let trust = select(1, pair.x / pair.y, decay != 0 && all(pair > vec2f(0)));
    let updated = weight - rate * trust * gradients(index);`;
  store(rule, trusted, changed, { ...tables, normPairs: parameterNorms(state, tables) }, hyper);
}

export function swapContents(a: tf.Tensor, b: tf.Tensor): void {
  const code = (): string => 'fn run(index: i32) { let held = a(index); set_a(index, b(index)); set_b(index, held); }';
  launch({ name: 'swap', code }, { writes: { a, b }, width: 4, threads: a.size / 4 });
}
