import * as tf from '@tensorflow/tfjs';
import { expect, onTestFinished, test, vi } from 'vitest';
import * as ops from '.';
import { initDevice, kernelStats, resetDevice } from '../gpu';
import { BatchNorm2d, Conv2d, Lambda, Linear, Sequential } from '../nn';
import { createOptimizer } from '../training/optimizers';
import { expectClose, noise } from './testing/check-op';

async function weightsAfterTraining(accelerator) {
  expect((await initDevice({ accelerator })).kind).toBe(accelerator);
  const model = new Sequential([
    new Conv2d(3, 4, 3, { padding: 1, stride: 2, bias: false }),
    new BatchNorm2d(4, { activation: 'relu6' }),
    new Lambda((x) => ops.maxPool(x, { kernelSize: 3, stride: 2, padding: 1 })),
    new Conv2d(4, 4, 3, { padding: 'same', groups: 4 }),
    new Lambda(ops.globalAvgPool),
    new Linear(4, 3),
  ])
    .reseed(1)
    .train();
  const optimizer = createOptimizer('adamw', [{ parameters: model.namedParameters().values() }], { eps: 1e-3 });
  const images = tf.tensor(noise([3, 9, 9, 3], 'images'), [3, 9, 9, 3]);
  for (let step = 0; step < 3; step++) {
    optimizer.backward(() => ops.crossEntropy(model.call(images), tf.tensor1d([0, 1, 2], 'int32')));
    optimizer.step({ lr: 0.05 });
  }
  return [...(await model.stateDict()).values()].flatMap(({ data }) => [...data]);
}

test('WebGL trains to the same weights as the fused kernels', async ({ skip }) => {
  skip(!new OffscreenCanvas(1, 1).getContext('webgl2'), 'This browser has no WebGL 2.');
  const onWebGl = await weightsAfterTraining('webgl');
  expect(kernelStats()).toEqual({});
  expectClose(onWebGl, await weightsAfterTraining('webgpu'), 1e-4);
});

test('an adapter that gives no device is passed over, unless WebGPU was asked for', async () => {
  const request = vi.spyOn(GPUAdapter.prototype, 'requestDevice').mockRejectedValue(new Error('The driver refused.'));
  onTestFinished(() => request.mockRestore());
  expect((await resetDevice({ accelerator: 'auto' })).kind).not.toBe('webgpu');
  await expect(initDevice({ accelerator: 'webgpu' })).rejects.toMatchObject({
    code: 'no-device',
    message: expect.stringContaining('The driver refused.'),
  });
});
