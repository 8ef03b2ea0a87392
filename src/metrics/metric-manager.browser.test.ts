import * as tf from '@tensorflow/tfjs';
import { expect, it, vi } from 'vitest';
import { initDevice } from '../gpu';
import { MetricManager } from './index';

it('reads nothing back while batches gather, then reads once for all metrics', async () => {
  await initDevice({ accelerator: 'webgpu' });
  const configs = ['Accuracy', 'AUROC', 'ConfusionMatrix'].map((name) => ({ name, metricClass: name }));
  const manager = new MetricManager(configs, { numClasses: 2, fromLogits: true });
  const reads = vi.spyOn(GPUBuffer.prototype, 'mapAsync');
  for (let step = 0; step < 20; step++) {
    // A matrix product always runs on the GPU, however small.
    tf.tidy(() => manager.update('val', tf.matMul(tf.eye(2), tf.eye(2)), tf.tensor([0, step % 2], [2], 'int32')));
  }
  expect(reads).not.toHaveBeenCalled();

  const { scalars, details } = await manager.compute('val');
  expect(scalars['val/Accuracy']).toBe(0.75);
  expect(details['val/ConfusionMatrix']).toEqual([
    [20, 10],
    [0, 10],
  ]);
  expect(reads.mock.calls.length).toBeOneOf([1, 2]);
  reads.mockRestore();
});
