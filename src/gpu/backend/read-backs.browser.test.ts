import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeAll, expect, test, vi } from 'vitest';
import { initTestDevice } from '../../ops/testing/check-op';
import { clear, copyOf, overwrite, viewOf } from '../tensors';

beforeAll(initTestDevice);
afterEach(() => vi.restoreAllMocks());

const onGpu = (values) => tf.tidy(() => copyOf(tf.tensor1d(values)));
const listsOf = async (reads) => (await Promise.all(reads)).map((values) => [...values]);

test('reads asked for together share one map', async () => {
  const lists = Array.from({ length: 50 }, (_, index) =>
    Array.from({ length: 65 + index }, (_, at) => index * 1000 + at),
  );
  const tensors = lists.map(onGpu);
  tensors.push(viewOf(tensors[2], 64, [3]));
  const maps = vi.spyOn(GPUBuffer.prototype, 'mapAsync');
  expect(await listsOf(tensors.map((tensor) => tensor.data()))).toEqual([...lists, [2064, 2065, 2066]]);
  expect(maps).toHaveBeenCalledTimes(1);
  tf.dispose(tensors);
});

test('a read gives the values as they were when it was asked for', async () => {
  const tensor = onGpu([1, 2]);
  const reads = [tensor.data()];
  tf.tidy(() => overwrite(tensor, tf.tensor1d([3, 4])));
  reads.push(tensor.data());
  reads.push(clear(tensor).data());
  // The next tensor takes over its buffer.
  tensor.dispose();
  const next = onGpu([5, 6]);
  expect(await listsOf([...reads, next.data()])).toEqual([
    [1, 2],
    [3, 4],
    [0, 0],
    [5, 6],
  ]);
  next.dispose();
});
