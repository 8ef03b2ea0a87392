import * as tf from '@tensorflow/tfjs';
import { afterEach, expect, test } from 'vitest';
import { initDevice, resetDevice } from '.';
import * as ops from '../ops';
import { installRecordingGpu } from '../testing/recording-gpu.mjs';

afterEach(() => globalThis.recorded?.uninstall());

test('a stand-in adapter is used as a GPU, with a notice and never as one that passed', async () => {
  const { counts } = installRecordingGpu();
  const device = await resetDevice({});
  expect(device).toMatchObject({ kind: 'webgpu', software: false, kernels: 'hardware' });
  expect(device.selfCheck.outcome).toBe('skipped');
  expect(device.notices[0].message).toContain('computes nothing');
  expect(counts.dispatches).toBe(0);
  expect([...(await ops.activate(tf.tensor([1, 2]), 'relu').data())]).toEqual([0, 0]);
  expect(counts.dispatches).toBe(1);
  expect(await initDevice()).toBe(device);
});
