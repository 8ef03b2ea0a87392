// AdamP's and SGDP's projection. Weights that a norm follows work at any scale, which shows in a gradient at right angles
// to them. Their change then loses its part along the weights, and their decay shrinks by `wdRatio`.
//
//   gradient . weights, by channel ─┐
//                                   ├─> verdict, by parameter ─> change - share * weights + decay * weights
//   change . weights, by channel ───┘
//
// channel   one index of PyTorch's first axis; a vector counts as one channel, and is never projected
// verdict   whether each channel is projected by itself, the parameter as a whole, or nothing
import * as tf from '@tensorflow/tfjs';
import { sizeOf } from '../../../common/host-tensor';
import { bind } from '../../launch';
import { allocate } from '../../tensors';
import { launchReduction } from '../reduction';
import { CONTROL } from './control';
import type { FlatState, Hyperparameters, Tables } from './state';

export interface ChannelTables {
  /** For each channel: its first weight, the step between its weights, their number, and its parameter. */
  channels: tf.Tensor;
  /** For each parameter: its first and end channel, whether it has two axes or more, and a channel's length. */
  ranges: tf.Tensor;
}

export function channelTables(
  parameters: { start: number; shape: number[]; channelsAreLast: boolean }[],
): ChannelTables {
  const [channels, ranges]: number[][] = [[], []];
  for (const [parameter, { start, shape, channelsAreLast }] of parameters.entries()) {
    const count = shape.length > 1 ? shape[0] : 1;
    const length = sizeOf(shape) / count;
    ranges.push(channels.length / 4, channels.length / 4 + count, Number(shape.length > 1), length);
    for (let channel = 0; channel < count; channel++) {
      channels.push(...(channelsAreLast ? [start + channel, count] : [start + channel * length, 1]), length, parameter);
    }
  }
  const table = (values: number[]): tf.Tensor => tf.keep(tf.tensor1d(values, 'int32'));
  return { channels: table(channels), ranges: table(ranges) };
}

const overChannel = (each: string): string => /* wgsl */ `
  for (var term = lane; term < place.z; term += LANES) {
    let index = place.x + term * place.y;
    ${each}
  }`;

/** For each channel, with x in the gradients' buffer: x . weights, x . x and weights . weights. */
export function channelProducts({ weights, gradients }: FlatState, { channels }: ChannelTables): tf.Tensor {
  const products = allocate([channels.size]);
  const code = (): string => /* wgsl */ `
    fn work(channel: i32, lane: i32) {
      let place = channels(channel);
      var sums = V(0);
      ${overChannel('let x = gradients(index); let weight = weights(index); sums += V(x * weight, x * x, weight * weight, 0);')}
      let totals = reduceSum(sums, lane);
      if (lane == 0) { set_products(channel, totals); }
    }`;
  const reads = { weights: bind(weights, 1), gradients: bind(gradients, 1), channels };
  const launch = { reads, writes: { products }, width: 4, items: channels.size / 4, terms: Infinity } as const;
  launchReduction({ name: 'channelProducts', code }, launch);
  return products;
}

/** For each parameter: 1 to project by channel, 1 to project it whole, and the share of the weights in that case. */
function verdictsOf(
  reads: Record<'ofGradient' | 'ofChange' | 'ranges' | 'control', tf.Tensor>,
  { eps, own }: Hyperparameters,
): tf.Tensor {
  const verdicts = allocate([reads.ranges.size]);
  const code = (): string => /* wgsl */ `
    fn isUpright(products: V, count: i32) -> bool {
      let factor = control(${CONTROL.factor});
      let norms = max(sqrt(products.yz) * vec2f(factor, 1), vec2f(u.eps));
      return abs(products.x) * factor / norms.x / norms.y < u.delta / sqrt(f32(count));
    }
    fn work(parameter: i32, lane: i32) {
      let range = ranges(parameter);
      var sums = V(0);
      var others = V(0);
      for (var channel = range.x + lane; channel < range.y; channel += LANES) {
        sums += ofGradient(channel);
        others += V(ofChange(channel).x, f32(!isUpright(ofGradient(channel), range.w)), 0, 0);
      }
      let whole = reduceSum(sums, lane);
      let rest = reduceSum(others, lane);
      let byChannel = range.z != 0 && rest.y == 0;
      let asWhole = range.z != 0 && !byChannel && isUpright(whole, range.w * (range.y - range.x));
      let norm = sqrt(whole.z) + u.eps;
      if (lane == 0) { set_verdicts(parameter, V(f32(byChannel), f32(asWhole), rest.x / norm / norm, 0)); }
    }`;
  launchReduction(
    { name: 'projectionVerdicts', code },
    {
      reads: { ...reads, control: bind(reads.control, 1) },
      writes: { verdicts },
      width: 4,
      floats: { eps, delta: own.delta },
      items: verdicts.size / 4,
      terms: Infinity,
    },
  );
  return verdicts;
}

/** Projects the change that lies in the gradients' buffer, and adds the weight decay times `decayScale`. */
export function project(
  state: FlatState,
  { settings, control, ofGradient, ...tables }: Tables & ChannelTables & { ofGradient: tf.Tensor },
  hyper: Hyperparameters,
  decayScale: number,
): void {
  const { channels, ranges } = tables;
  const ofChange = channelProducts(state, tables);
  const verdicts = verdictsOf({ ofGradient, ofChange, ranges, control }, hyper);
  const code = (): string => /* wgsl */ `
    fn work(channel: i32, lane: i32) {
      let place = channels(channel);
      let verdict = verdicts(place.w);
      let products = ofChange(channel);
      let norm = sqrt(products.z) + u.eps;
      let share = select(select(0, verdict.z, verdict.y != 0), products.x / norm / norm, verdict.x != 0);
      let decay = settings(place.w).y * u.decayScale * select(1, u.wdRatio, verdict.x + verdict.y != 0);
      ${overChannel('set_changes(index, changes(index) + (decay - share) * weights(index));')}
    }`;
  launchReduction(
    { name: 'project', code },
    {
      reads: { channels, verdicts, ofChange, settings, weights: bind(state.weights, 1) },
      writes: { changes: bind(state.gradients, 1) },
      width: 4,
      floats: { eps: hyper.eps, wdRatio: hyper.own.wdRatio, decayScale },
      items: channels.size / 4,
      terms: Infinity,
    },
  );
}
