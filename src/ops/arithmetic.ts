import type * as tf from '@tensorflow/tfjs';
import { sizeOf } from '../common/host-tensor';
import { type Columns, columnsOf, storeTotals, sumRows } from '../gpu/kernels/columns';
import * as kernels from '../gpu/kernels/elementwise';
import type { Differentiable, Gradients } from '../gpu/tape';
import { allocate, allocateActivation } from '../gpu/tensors';
import { widthFor } from '../gpu/wgsl';
import { reshape } from './layout';
import { defineOp } from './op';

export type ScaleAddInputs = { x: tf.Tensor; scale?: tf.Tensor; addend?: tf.Tensor };

interface Broadcast {
  layout: Columns;
  scale?: kernels.Operand;
  addend?: kernels.Operand;
}

/** Sees `x` as segments and channels that the operand has too, around rows that it lacks. Undefined if it cannot be. */
function broadcastOf(x: tf.Tensor, operand: tf.Tensor): { layout: Columns; spread: kernels.Spread } | undefined {
  const shape = [...Array<number>(x.rank - operand.rank).fill(1), ...operand.shape];
  const first = shape.findIndex((length, axis) => length !== x.shape[axis]);
  const end = shape.findLastIndex((length, axis) => length !== x.shape[axis]) + 1;
  if (first < 0) return { layout: columnsOf(x), spread: 'element' };
  if (sizeOf(shape.slice(first, end)) > 1) return undefined;
  const segments = sizeOf(shape.slice(0, first));
  const channels = end === x.rank ? x.shape.at(-1)! : sizeOf(shape.slice(end));
  return {
    layout: { segments, rows: x.size / segments / channels, channels },
    spread: end === x.rank ? 'segment' : 'channel',
  };
}

/** The kernels take one broadcast operand at most. */
function planOf({ x, ...operands }: ScaleAddInputs): Broadcast | undefined {
  if (x.rank === 0) return undefined;
  const plan: Broadcast = { layout: columnsOf(x) };
  let broadcasts = 0;
  for (const name of ['scale', 'addend'] as const) {
    const tensor = operands[name];
    if (!tensor) continue;
    const found = tensor.rank <= x.rank && tensor.dtype === 'float32' ? broadcastOf(x, tensor) : undefined;
    if (!found) return undefined;
    plan[name] = { tensor, spread: found.spread };
    if (found.spread === 'element') continue;
    plan.layout = found.layout;
    broadcasts++;
  }
  return broadcasts > 1 ? undefined : plan;
}

/** Finishes the column sums that make up a broadcast operand's gradient. */
function giveTotals(
  partials: tf.Tensor,
  spread: kernels.Spread,
  name: 'scale' | 'addend',
  gradients: Gradients<'scale' | 'addend'>,
): void {
  if (spread === 'channel') return storeTotals(partials, [gradients.target(name, 1)]);
  const byChannel = allocate([partials.shape[0], partials.shape[3]!]);
  storeTotals(partials, [{ tensor: byChannel }]);
  gradients.give(name, byChannel.sum(1));
}

function fusedScaleAdd(
  inputs: ScaleAddInputs,
  _attributes: object,
  needs: (name: keyof ScaleAddInputs) => boolean,
): Differentiable<keyof ScaleAddInputs> {
  const { layout, scale, addend } = planOf(inputs)!;
  const width = widthFor(layout.channels);
  const output = allocateActivation(inputs.x.shape, width);
  kernels.scaleAdd(layout, inputs.x, { scale, addend }, { tensor: output });
  return {
    output,
    saved: { x: needs('scale') ? inputs.x : undefined, scale: inputs.scale },
    backward(dy, saved, gradients) {
      if (addend?.spread === 'element') gradients.give('addend', dy);
      else if (addend && gradients.needs('addend')) giveTotals(sumRows(dy, layout), addend.spread, 'addend', gradients);
      if (!scale) return gradients.give('x', dy);

      const factor = { tensor: saved.scale, spread: scale.spread };
      const dx = gradients.target('x', width);
      if (scale.spread !== 'element' && gradients.needs('scale')) {
        return giveTotals(kernels.sumScaleGradient(layout, saved.x, dy, factor, dx), scale.spread, 'scale', gradients);
      }
      if (dx) kernels.scaleAdd(layout, dy, { scale: factor }, dx);
      const dScale = gradients.target('scale', width);
      if (dScale) kernels.scaleAdd(layout, dy, { scale: { tensor: saved.x, spread: 'element' } }, dScale);
    },
  };
}

const scaleAddOp = defineOp<ScaleAddInputs>({
  name: 'scaleAdd',
  reference({ x, scale, addend }) {
    const scaled = scale ? x.mul(scale) : x;
    return addend ? scaled.add(addend) : scaled;
  },
  fused: fusedScaleAdd,
  canFuse: (inputs) => planOf(inputs) !== undefined,
});

/** `x * scale + addend` in one pass. Both broadcast to `x` as in NumPy; without a scale it is a plain sum. */
export function scaleAdd(x: tf.Tensor, scale: tf.Tensor | undefined, addend: tf.Tensor | undefined): tf.Tensor {
  return scale || addend ? scaleAddOp({ x, scale, addend }, {}) : x;
}

export function add(x: tf.Tensor, addend: tf.Tensor): tf.Tensor {
  return scaleAdd(x, undefined, addend);
}

export function multiply(x: tf.Tensor, scale: tf.Tensor): tf.Tensor {
  return scaleAdd(x, scale, undefined);
}

/** `x * gates + addend`, with a gate for each channel of each sample, [N, C]. */
export function gateChannels(x: tf.Tensor, gates: tf.Tensor | undefined, addend?: tf.Tensor): tf.Tensor {
  const shape = [-1, ...x.shape.slice(1, -1).fill(1), x.shape.at(-1)!];
  return scaleAdd(x, gates && reshape(gates, shape), addend);
}

const sqrtOp = defineOp<{ x: tf.Tensor }>({ name: 'sqrt', reference: ({ x }) => x.sqrt() });

export function sqrt(x: tf.Tensor): tf.Tensor {
  return sqrtOp({ x }, {});
}
