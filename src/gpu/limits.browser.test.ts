import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeAll, expect, test } from 'vitest';
import { allocate, estimate, kernelStats, launch, compileStep, resetDevice, synchronize } from '.';
import * as ops from '../ops';
import { checkOp } from '../ops/testing/check-op';
import { requireBackend } from './backend/backend';
import { clear } from './tensors';

beforeAll(() => resetDevice({ accelerator: 'webgpu', limits: 'default' }));
afterEach(() => resetDevice());

test("the test device has exactly WebGPU's default limits", () => {
  expect(requireBackend().device.limits).toMatchObject({
    maxBufferSize: 256 * 2 ** 20,
    maxStorageBufferBindingSize: 128 * 2 ** 20,
    maxStorageBuffersPerShaderStage: 8,
    maxComputeWorkgroupStorageSize: 16384,
    maxComputeInvocationsPerWorkgroup: 256,
    maxComputeWorkgroupsPerDimension: 65535,
  });
});

test('a kernel is right past 65,535 workgroups', async () => {
  const rows = 65535 * 64 + 1001;
  const x = Float32Array.from({ length: rows }, (_, index) => index);
  const table = Int32Array.from(x, (row) => rows - 1 - row);
  const reversed = await ops.gatherRows(tf.tensor(x, [1, rows, 1]), table).data();
  expect(reversed.findIndex((value, index) => value !== table[index])).toBe(-1);
});

test('work too long for one submit is cut into several, with the same result', async () => {
  const { recorder, queue } = requireBackend();
  recorder.leastCostPerSubmit = 1e5;
  requireBackend().profile.rate = 0;
  let submits = 0;
  const submit = queue.submit.bind(queue);
  queue.submit = (buffers) => void (submits++, submit(buffers));
  tf.tidy(() => void ops.linear(clear(allocate([2048, 8])), clear(allocate([8, 32]))));
  expect(submits).toBeGreaterThan(10);
  await checkOp({ x: [2048, 8], weight: [8, 32] }, ({ x, weight }) => ops.linear(x, weight));
});

test('a tensor too large names a batch size that fits', async () => {
  // 12.25 MiB an image, so ten fit in 128 MiB.
  const step = (batch) => () => ops.conv2d(allocate([batch, 224, 224, 4]), allocate([1, 1, 4, 64]));
  await expect(compileStep(step(32))).rejects.toMatchObject({
    code: 'tensor-too-large',
    message: expect.stringContaining('batch size of 10 fits'),
  });
  expect(() => tf.tidy(step(11))).toThrow('batch size of 10 fits');
  expect(estimate(step(10)).largestTensorBytes).toBeLessThanOrEqual(128 * 2 ** 20);
});

test('a validation error fails reads and later steps, instead of giving zeros', async () => {
  const result = allocate([4]);
  const code = () => 'fn run(index: i32) { set_result(index, source(index)); }';
  // WebGPU forbids binding one buffer both for reading and for writing.
  launch({ name: 'aliased', code }, { reads: { source: result }, writes: { result }, threads: 4 });
  await expect(result.data()).rejects.toMatchObject({ code: 'gpu-validation' });
  await expect(synchronize()).rejects.toMatchObject({ code: 'gpu-validation' });
  expect(() => ops.activate(result, 'relu')).toThrow('WebGPU refused');
});

test('a lost device says so, and a new one works', async () => {
  const { device } = requireBackend();
  device.destroy();
  await device.lost;
  await expect(synchronize()).rejects.toMatchObject({ code: 'device-lost' });
  await resetDevice();
  expect([...(await ops.activate(tf.tensor([-1, 2]), 'relu').data())]).toEqual([0, 2]);
  expect(kernelStats()).toEqual({ activate: 1 });
});
