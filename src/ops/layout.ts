// Ops that move values without changing them.
import * as tf from '@tensorflow/tfjs';
import * as kernels from '../gpu/kernels/gather';
import { alias, allocateLike, widthOf } from '../gpu/tensors';
import { defineOp, expectShape } from './op';

type OneInput = { x: tf.Tensor };

const reshapeOp = defineOp<OneInput, { shape: number[] }>({
  name: 'reshape',
  reference: ({ x }, { shape }) => x.reshape(shape),
  fused: ({ x }, { shape }) => ({
    output: alias(x, tf.util.inferFromImplicitShape(shape, x.size)),
    backward: (dy, _saved, gradients) => gradients.give('x', dy),
  }),
});

const gatherRowsOp = defineOp<OneInput, { rows: Int32Array }>({
  name: 'gatherRows',
  reference({ x }, { rows }) {
    const count = x.shape[1]!;
    const withZeroRow = x.pad([
      [0, 0],
      [0, 1],
      [0, 0],
    ]);
    return tf.gather(
      withZeroRow,
      tf.tensor1d(
        rows.map((row) => (row < 0 ? count : row)),
        'int32',
      ),
      1,
    );
  },
  fused({ x }, { rows }) {
    const output = allocateLike(x, [x.shape[0], rows.length, x.shape[2]!]);
    kernels.gatherRows(x, rows, output);
    return {
      output,
      backward: (dy, _saved, gradients) => kernels.gatherRowsGradient(dy, rows, gradients.target('x', widthOf(x))!),
    };
  },
});

const concatOp = defineOp<Record<string, tf.Tensor>, { axis: number }>({
  name: 'concat',
  reference: (parts, { axis }) => tf.concat(Object.values(parts), axis),
});

const prependRowsOp = defineOp<{ x: tf.Tensor; rows: tf.Tensor }>({
  name: 'prependRows',
  reference: ({ x, rows }) => tf.concat([rows.add(tf.zeros([x.shape[0], 1, 1])), x], 1),
});

const sliceChannelsOp = defineOp<OneInput, { start: number; count: number }>({
  name: 'sliceChannels',
  reference: ({ x }, { start, count }) =>
    x.slice([...x.shape.slice(1).fill(0), start], [...x.shape.slice(0, -1), count]),
});

/** Give -1 for the axis that grows with the batch, so that exported graphs take any batch size. */
export function reshape(x: tf.Tensor, shape: number[]): tf.Tensor {
  return reshapeOp({ x }, { shape });
}

/**
 * Picks rows by a fixed table: [N, R, C] to [N, rows.length, C]. Row -1 is zeros. This one op shifts, pads and cuts
 * windows, merges patches and looks up bias tables. Reuse the same table, and never change it: its inverse is cached.
 */
export function gatherRows(x: tf.Tensor, rows: Int32Array): tf.Tensor {
  expectShape(x.rank === 3, '[batch, rows, channels]', x);
  return gatherRowsOp({ x }, { rows });
}

const nearestTables = new Map<string, Int32Array>();

/** Resizes NHWC images as PyTorch's `interpolate(mode='nearest')` does. */
export function resizeNearest(x: tf.Tensor, [height, width]: [number, number]): tf.Tensor {
  const [, inHeight, inWidth, channels] = x.shape;
  const key = [inHeight, inWidth, height, width].join();
  const sourceOf = (pixel: number): number =>
    Math.floor((Math.floor(pixel / width) * inHeight) / height) * inWidth +
    Math.floor(((pixel % width) * inWidth) / width);
  if (!nearestTables.has(key))
    nearestTables.set(
      key,
      Int32Array.from({ length: height * width }, (_, pixel) => sourceOf(pixel)),
    );
  return tf.tidy(() =>
    reshape(gatherRows(reshape(x, [-1, inHeight * inWidth, channels]), nearestTables.get(key)!), [
      -1,
      height,
      width,
      channels,
    ]),
  );
}

/** Traced with the inputs '0', '1' and so on. */
export function concat(parts: tf.Tensor[], axis: number): tf.Tensor {
  return concatOp(Object.fromEntries(parts.entries()), { axis });
}

/** Puts rows [1, K, C], such as class tokens, before those of every sample in [N, R, C]. */
export function prependRows(x: tf.Tensor, rows: tf.Tensor): tf.Tensor {
  return prependRowsOp({ x, rows }, {});
}

/** A range of the last axis. */
export function sliceChannels(x: tf.Tensor, start: number, count: number): tf.Tensor {
  return sliceChannelsOp({ x }, { start, count });
}
