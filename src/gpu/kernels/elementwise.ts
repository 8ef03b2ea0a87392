import type * as tf from '@tensorflow/tfjs';
import { bind, type Binding } from '../launch';
import { type Activation, activationCode } from './activations';
import { type Columns, columnsOf, mapColumns, sumColumns } from './columns';

export function activate(activation: Activation, x: tf.Tensor, y: tf.Tensor): void {
  const kernel = {
    name: 'activate',
    variant: activation,
    helpers: activationCode(activation),
    each: 'set_y(index, activate(x(index)));',
  };
  mapColumns(kernel, columnsOf(x), { reads: { x }, writes: { y } });
}

export function activateGradient(activation: Activation, x: tf.Tensor, dy: tf.Tensor, dx: Binding): void {
  const each = 'set_dx(index, dy(index) * slope(x(index)));';
  mapColumns(
    { name: 'activateGradient', variant: activation, helpers: activationCode(activation), each },
    columnsOf(x),
    { reads: { x, dy }, writes: { dx } },
  );
}

/** An operand has a value for each element, for each channel of each segment, or for each segment. */
export type Spread = 'element' | 'channel' | 'segment';

export interface Operand {
  tensor: tf.Tensor;
  spread: Spread;
}

/** How a kernel gets at an operand: what it loads up front, the value at an element, and the binding. */
function accessOf(
  name: string,
  operand: Operand | undefined,
  absent: string,
): { setup: string; value: string; binding?: Binding } {
  if (!operand) return { setup: '', value: absent };
  const { tensor, spread } = operand;
  if (spread === 'element') return { setup: '', value: `${name}(index)`, binding: { tensor } };
  const setup = `let ${name}Value = V(${name}(${spread === 'channel' ? 'segment * u.columns + column' : 'segment'}));`;
  return { setup, value: `${name}Value`, binding: spread === 'channel' ? { tensor } : bind(tensor, 1) };
}

export function scaleAdd(
  layout: Columns,
  x: tf.Tensor,
  operands: { scale?: Operand; addend?: Operand },
  y: Binding,
): void {
  const scale = accessOf('scale', operands.scale, '1');
  const addend = accessOf('addend', operands.addend, '0');
  mapColumns(
    {
      name: 'scaleAdd',
      variant: `${operands.scale?.spread} ${operands.addend?.spread}`,
      setup: scale.setup + addend.setup,
      each: `set_y(index, x(index) * ${scale.value} + ${addend.value});`,
    },
    layout,
    { reads: { x, scale: scale.binding, addend: addend.binding }, writes: { y } },
  );
}

/** Partial sums of dy * x, which is the gradient of a broadcast scale. It writes dx = dy * scale on the way. */
export function sumScaleGradient(
  layout: Columns,
  x: tf.Tensor,
  dy: tf.Tensor,
  operand: Operand,
  dx?: Binding,
): tf.Tensor {
  const { setup, value, binding } = accessOf('scale', operand, '1');
  const each = `let gradient = dy(index); sum0 += gradient * x(index); ${dx ? `set_dx(index, gradient * ${value});` : ''}`;
  return sumColumns({ name: 'scaleGradient', variant: operand.spread, sums: 1, setup, each }, layout, {
    reads: { x, dy, scale: binding },
    writes: { dx },
  });
}
