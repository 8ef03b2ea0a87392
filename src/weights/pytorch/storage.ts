// A PyTorch tensor is a view (offset, shape, strides) of a flat storage, which several tensors may share.
import { z } from 'zod';
import { sizeOf, type HostTensor } from '../../common/host-tensor';
import type { ElementType } from '../element-types';
import { damaged, unsupported } from '../weights-file';
import { PersistentId, PythonName, type PythonObject } from './pickle';

export interface Storage {
  key: string;
  type: string;
  length: number;
}

export interface TensorView {
  storage: Storage;
  offset: number;
  shape: number[];
  strides: number[];
}

const STORAGE_TYPES = new Map<string, ElementType>([
  ['DoubleStorage', 'F64'],
  ['FloatStorage', 'F32'],
  ['HalfStorage', 'F16'],
  ['BFloat16Storage', 'BF16'],
  ['LongStorage', 'I64'],
  ['IntStorage', 'I32'],
  ['ShortStorage', 'I16'],
  ['CharStorage', 'I8'],
  ['ByteStorage', 'U8'],
  ['BoolStorage', 'BOOL'],
]);

/** Broadcast views can describe far more values than a file holds; no array is longer than this. */
const MOST_VALUES = 2 ** 29;

const count = z.int().nonnegative();
const storageId = z.tuple(
  [z.literal('storage'), z.instanceof(PythonName), z.string(), z.unknown(), count],
  z.unknown(),
);
const viewArguments = z.tuple([z.instanceof(PersistentId), count, z.array(count), z.array(count)], z.unknown());

/** The storage that a persistent id names, and where in it the id's own part starts. */
export function storageOf({ id }: PersistentId): { storage: Storage; start: number } | undefined {
  const fields = storageId.safeParse(id).data;
  if (!fields) return undefined;
  const [, type, key, , length, part] = fields;
  // Before PyTorch 0.4.1 a storage could itself be a part of another, given as (key, offset, length).
  const start = Array.isArray(part) ? Number(part[1]) : 0;
  return { storage: { key, length, type: type.name.replace(/^.*\./, '') }, start };
}

export function elementTypeOf({ type }: Storage, name: string): ElementType {
  const elementType = STORAGE_TYPES.get(type);
  if (!elementType) throw unsupported(name, `it holds a ${type}, and Tabtrain reads floats, integers and booleans`);
  return elementType;
}

export function viewOf(call: PythonObject, key: string, name: string): TensorView {
  if (!/\._rebuild_tensor(_v2)?$/.test(call.type)) {
    throw unsupported(name, `"${key}" is not a plain dense tensor (${call.type}). Save the model as float weights`);
  }
  const fields = viewArguments.safeParse(call.args).data;
  const source = fields && storageOf(fields[0]);
  if (!fields || !source) throw damaged(name, `"${key}" has no valid storage, offset, shape and strides`);
  const [, offset, shape, strides] = fields;
  const view = { storage: source.storage, offset: source.start + offset, shape, strides };
  const last = shape.reduce((index, length, axis) => index + (length - 1) * strides[axis], view.offset);
  const fits = sizeOf(shape) === 0 || (last < view.storage.length && sizeOf(shape) <= MOST_VALUES);
  if (!fits) throw damaged(name, `"${key}" of shape [${shape.join(', ')}] reaches outside its storage`);
  return view;
}

/** Copies a view out of its storage, in row-major order. */
export function copyView({ offset, shape, strides }: TensorView, values: Float32Array): HostTensor {
  const size = sizeOf(shape);
  const contiguous = shape.every((length, axis) => length === 1 || strides[axis] === sizeOf(shape.slice(axis + 1)));
  if (contiguous) return { shape, data: values.slice(offset, offset + size) };
  const data = new Float32Array(size);
  const position = shape.map(() => 0);
  for (let index = 0, source = offset; index < size; index++) {
    data[index] = values[source];
    for (let axis = shape.length - 1; axis >= 0; axis--) {
      source += strides[axis];
      if (++position[axis] < shape[axis]) break;
      source -= strides[axis] * shape[axis];
      position[axis] = 0;
    }
  }
  return { shape, data };
}
