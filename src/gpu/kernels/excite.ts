// Squeeze-excite's two small layers, and the gates that they give.
//
//   means [N, C] ─▶ x reduce + bias ─▶ hidden [N, R] ─▶ activation ─▶ x expand + bias ─▶ logits [N, C] ─▶ gate ─▶ gates
//
// They are too small to fill a device, so one workgroup takes a sample through both layers, forward or backward.
import type * as tf from '@tensorflow/tfjs';
import { bind, type Binding, launch } from '../launch';
import { allocate } from '../tensors';
import { unroll, type Width, widthFor } from '../wgsl';
import { type Activation, activationCode } from './activations';
import { abreastFor, lanesFor, launchReduction, MOST_LANES, type Reduction } from './reduction';

export interface Excitation {
  activation: Activation;
  gate: Activation;
}

export type ExciteWeights = Record<'reduce' | 'reduceBias' | 'expand' | 'expandBias', tf.Tensor>;
export type ExciteState = Record<'hidden' | 'logits', tf.Tensor>;
export type ExciteTargets = Partial<Record<'dMeans' | 'dReduce' | 'dReduceBias' | 'dExpand' | 'dExpandBias', Binding>>;

function helpers({ activation, gate }: Excitation, width: Width): string {
  return /* wgsl */ `
    ${activationCode(activation, { suffix: 'Hidden', type: 'f32' })}
    ${activationCode(gate, { suffix: 'Gate' })}
    // The reducing weights from one vector of channels to one hidden unit.
    fn reduceAt(column: i32, unit: i32) -> V {
      return V(${unroll(width, (q) => `reduce((column * ${width} + ${q}) * u.units + unit)`, ', ')});
    }`;
}

/** Sums `term` over the columns for each hidden `unit`, and hands `store` the `sum`. */
function overHiddenUnits(term: string, store: string): string {
  return /* wgsl */ `
    for (var first = 0; first < u.units; first += u.abreast) {
      let unit = first + lane % u.abreast;
      var terms = V(0);
      for (var column = lane / u.abreast; column < u.columns && unit < u.units; column += LANES / u.abreast) {
        terms += ${term};
      }
      let sum = total(reduceAbreast(terms, lane, u.abreast));
      if (lane < u.abreast && unit < u.units) { ${store} }
    }
    awaitWrites();`;
}

function launchBySample(
  kernel: { name: string; excitation: Excitation; body: string },
  [samples, channels, units]: number[],
  bindings: Pick<Reduction, 'reads' | 'writes'>,
): void {
  const { name, excitation, body } = kernel;
  const width = widthFor(channels);
  const [columns, terms] = [channels / width, channels * units];
  const code = (): string => /* wgsl */ `
    ${helpers(excitation, width)}
    fn work(image: i32, lane: i32) {
      let firstColumn = image * u.columns;
      let firstUnit = image * u.units;
      ${body}
    }`;
  launchReduction(
    { name, variant: `${excitation.activation} ${excitation.gate}`, code },
    {
      ...bindings,
      width,
      integers: { columns, units, abreast: abreastFor(units, lanesFor(terms, MOST_LANES)) },
      items: samples,
      terms,
      lanes: MOST_LANES,
      flops: 4 * samples * terms,
    },
  );
}

/** Writes `gates`, and returns what the backward pass needs. */
export function excite(
  excitation: Excitation,
  means: tf.Tensor,
  weights: ExciteWeights,
  gates: tf.Tensor,
): ExciteState {
  const { reduce, reduceBias, expand, expandBias } = weights;
  const [hidden, logits] = [allocate([means.shape[0], reduceBias.size]), allocate(means.shape)];
  const body = /* wgsl */ `
    ${overHiddenUnits('means(firstColumn + column) * reduceAt(column, unit)', 'set_hidden(firstUnit + unit, sum + reduceBias(unit));')}
    for (var column = lane; column < u.columns; column += LANES) {
      var logit = expandBias(column);
      for (var unit = 0; unit < u.units; unit++) {
        logit += activateHidden(hidden(firstUnit + unit)) * expand(unit * u.columns + column);
      }
      set_logits(firstColumn + column, logit);
      set_gates(firstColumn + column, activateGate(logit));
    }`;
  launchBySample({ name: 'excite', excitation, body }, [...means.shape, reduceBias.size], {
    reads: { means, reduce: bind(reduce, 1), reduceBias: bind(reduceBias, 1), expand, expandBias },
    writes: { hidden: bind(hidden, 1), logits, gates },
  });
  return { hidden, logits };
}

/** A thread takes one channel and one hidden unit through all samples. */
function exciteWeightGradients(
  activation: Activation,
  reads: Record<'means' | 'hidden' | 'dHidden' | 'dLogits', tf.Tensor>,
  writes: Omit<ExciteTargets, 'dMeans'>,
): void {
  const [samples, channels] = reads.means.shape;
  const units = reads.hidden.shape[1]!;
  const code = (): string => /* wgsl */ `
    ${activationCode(activation, { type: 'f32' })}
    fn run(thread: i32) {
      let unit = thread / u.channels;
      let channel = thread - unit * u.channels;
      var sums = vec4f(0);
      for (var image = 0; image < u.samples; image++) {
        let atUnit = image * u.units + unit;
        let atChannel = image * u.channels + channel;
        let factors = vec4f(means(atChannel), 1, activate(hidden(atUnit)), 1);
        sums += factors * vec2f(dHidden(atUnit), dLogits(atChannel)).xxyy;
      }
      ${writes.dReduce ? 'set_dReduce(channel * u.units + unit, sums.x);' : ''}
      ${writes.dReduceBias ? 'if (channel == 0) { set_dReduceBias(unit, sums.y); }' : ''}
      ${writes.dExpand ? 'set_dExpand(thread, sums.z);' : ''}
      ${writes.dExpandBias ? 'if (unit == 0) { set_dExpandBias(channel, sums.w); }' : ''}
    }`;
  const threads = channels * units;
  launch(
    { name: 'exciteWeightGradients', variant: activation, code },
    { reads, writes, integers: { samples, channels, units }, threads, flops: 4 * samples * threads },
  );
}

export function exciteGradients(
  excitation: Excitation,
  saved: ExciteState & Record<'means' | 'reduce' | 'expand', tf.Tensor>,
  dGates: tf.Tensor,
  { dMeans, ...weightTargets }: ExciteTargets,
): void {
  const { means, hidden, logits, reduce, expand } = saved;
  const [dHidden, dLogits] = [allocate(hidden.shape), allocate(logits.shape)];
  const toMeans = /* wgsl */ `
    for (var column = lane; column < u.columns; column += LANES) {
      var sum = V(0);
      for (var unit = 0; unit < u.units; unit++) { sum += dHidden(firstUnit + unit) * reduceAt(column, unit); }
      set_dMeans(firstColumn + column, sum);
    }`;
  const body = /* wgsl */ `
    for (var index = firstColumn + lane; index < firstColumn + u.columns; index += LANES) {
      set_dLogits(index, dGates(index) * slopeGate(logits(index)));
    }
    awaitWrites();
    ${overHiddenUnits(
      'dLogits(firstColumn + column) * expand(unit * u.columns + column)',
      'set_dHidden(firstUnit + unit, sum * slopeHidden(hidden(firstUnit + unit)));',
    )}
    ${dMeans ? toMeans : ''}`;
  launchBySample({ name: 'exciteGradient', excitation, body }, [...means.shape, hidden.shape[1]!], {
    reads: { dGates, logits, hidden: bind(hidden, 1), reduce: bind(reduce, 1), expand },
    writes: { dLogits, dHidden: bind(dHidden, 1), dMeans },
  });
  if (Object.values(weightTargets).some(Boolean))
    exciteWeightGradients(excitation.activation, { means, hidden, dHidden, dLogits }, weightTargets);
}
