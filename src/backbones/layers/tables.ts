import * as tf from '@tensorflow/tfjs';
import type { HostTensor } from '../../common/host-tensor';
import * as ops from '../../ops';
import type { Size } from '../resample';

const tables = new Map<string, Int32Array>();

/** An index table that is built once per key, since kernels cache what they derive from it. */
export function indexTable(key: unknown[], length: number, entry: (index: number) => number): Int32Array {
  const name = key.join();
  let table = tables.get(name);
  if (!table) tables.set(name, (table = Int32Array.from({ length }, (_, index) => entry(index))));
  return table;
}

export const sizeOfMap = (map: tf.Tensor): Size => [map.shape[1]!, map.shape[2]!];

/** [N, H, W, C] as [N, H * W, C]. */
export function asRows(map: tf.Tensor): tf.Tensor {
  const [, height, width, channels] = map.shape;
  return ops.reshape(map, [-1, height * width, channels]);
}

/** [N, H * W, C] as [N, H, W, C]. */
export function asMap(rows: tf.Tensor, [height, width]: Size): tf.Tensor {
  return ops.reshape(rows, [-1, height, width, rows.shape[2]!]);
}

/** A tensor that is neither learnt nor computed from the input. Exporters embed it. */
export function constant({ data, shape }: HostTensor): tf.Tensor {
  return tf.tensor(data, shape);
}
