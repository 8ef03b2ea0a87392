// The few primitives that ONNX and TF.js both have. Ops are lowered to these once, and each format writes them.
// Images are NHWC. Shapes are those for one image; only the first axis grows with the batch.
import { sizeOf, type HostTensor } from '../../common/host-tensor';
import type { Pads } from '../../ops';

export type UnaryKind = 'relu' | 'relu6' | 'sigmoid' | 'erf' | 'exp' | 'sqrt' | 'square' | 'softmax';
export type BinaryKind = 'add' | 'sub' | 'mul' | 'div';

export type Primitive =
  | { kind: 'input' }
  | { kind: UnaryKind | BinaryKind | 'matMul' | 'reshape' }
  /** Inputs: images, an HWIO filter and perhaps a bias. */
  | { kind: 'conv'; stride: number; dilation: number; groups: number; pads: Pads }
  /** An average counts padding as zeros. */
  | { kind: 'maxPool' | 'avgPool'; kernelSize: number; stride: number; pads: Pads }
  /** Keeps the averaged axes, with length 1. */
  | { kind: 'mean'; axes: number[] }
  | { kind: 'transpose'; axes: number[] }
  | { kind: 'concat'; axis: number }
  | { kind: 'slice'; axis: number; start: number; count: number }
  /** Picks along the second axis. */
  | { kind: 'gather'; indices: Int32Array };

export type Node = Primitive & { inputs: Value[]; shape: number[] };
export type Constant = HostTensor & { kind: 'constant' };
export type Value = Node | Constant;

export interface Graph {
  input: Node;
  /** Each comes after its inputs. */
  nodes: Node[];
  outputs: Record<string, Node>;
}

export function constant(values: ArrayLike<number>, shape = [values.length]): Constant {
  if (values.length !== sizeOf(shape)) throw new Error(`Expected ${sizeOf(shape)} values, received ${values.length}.`);
  return { kind: 'constant', shape, data: values instanceof Float32Array ? values : Float32Array.from(values) };
}

export function node(primitive: Primitive, inputs: Value[], shape: number[]): Node {
  return { ...primitive, inputs, shape };
}

function broadcast(a: number[], b: number[]): number[] {
  const rank = Math.max(a.length, b.length);
  return Array.from({ length: rank }, (_, axis) => Math.max(a.at(axis - rank) ?? 1, b.at(axis - rank) ?? 1));
}

function binary(kind: BinaryKind): (a: Value, b: Value | number) => Node {
  return (a, operand) => {
    const b = typeof operand === 'number' ? constant([operand], []) : operand;
    return node({ kind }, [a, b], broadcast(a.shape, b.shape));
  };
}

export const add = binary('add');
export const sub = binary('sub');
export const mul = binary('mul');
export const div = binary('div');

/** `softmax` runs along the last axis; the rest are element-wise. */
export function unary(kind: UnaryKind, x: Value): Node {
  return node({ kind }, [x], x.shape);
}

export function matMul(a: Value, b: Value): Node {
  return node({ kind: 'matMul' }, [a, b], [...a.shape.slice(0, -1), b.shape.at(-1)!]);
}

/** `rest` is the shape after the first axis, which takes up what remains. */
export function reshape(x: Value, rest: number[]): Node {
  const source = x.kind === 'reshape' ? x.inputs[0] : x;
  return node({ kind: 'reshape' }, [source], [sizeOf(x.shape) / sizeOf(rest), ...rest]);
}

export function mean(x: Value, axes: number[]): Node {
  const shape = x.shape.map((length, axis) => (axes.includes(axis) ? 1 : length));
  return node({ kind: 'mean', axes }, [x], shape);
}

export function transpose(x: Value, axes: number[]): Node {
  const shape = axes.map((axis) => x.shape[axis]);
  return node({ kind: 'transpose', axes }, [x], shape);
}

export function concat(parts: Value[], axis: number): Node {
  const length = parts.reduce((total, { shape }) => total + shape[axis], 0);
  return node({ kind: 'concat', axis }, parts, parts[0].shape.with(axis, length));
}

export function slice(x: Value, axis: number, start: number, count: number): Node {
  return node({ kind: 'slice', axis, start, count }, [x], x.shape.with(axis, count));
}

export function gather(x: Value, indices: Int32Array): Node {
  return node({ kind: 'gather', indices }, [x], x.shape.with(1, indices.length));
}

/** Lists what the outputs depend on, without recursion: a deep network has thousands of nodes in a row. */
export function assembleGraph(input: Node, outputs: Record<string, Node>): Graph {
  const listed = new Set<Value>([input]);
  const pending = Object.values(outputs);
  while (pending.length > 0) {
    const current = pending.at(-1)!;
    const missing = current.inputs.find((value): value is Node => value.kind !== 'constant' && !listed.has(value));
    if (missing) pending.push(missing);
    else listed.add(pending.pop()!);
  }
  return { input, nodes: [...listed].slice(1) as Node[], outputs };
}
