import * as tf from '@tensorflow/tfjs';
import { beforeAll, expect, test, vi } from 'vitest';
import { allocate, estimate, compileStep, synchronize, trimMemory, withPrecision } from '.';
import { BatchNorm2d, Conv2d, Lambda, Linear, Sequential } from '../nn';
import * as ops from '../ops';
import { expectClose, initTestDevice, noise } from '../ops/testing/check-op';
import { createOptimizer } from '../training/optimizers';
import { requireBackend } from './backend/backend';

beforeAll(initTestDevice);

function setUp(precision = '32') {
  const block = (inputs) =>
    new Sequential([new Conv2d(inputs, 8, 1, { bias: false }), new BatchNorm2d(8, { activation: 'relu' })]);
  const trunk = new Sequential([4, 8, 8, 8, 8, 8, 8, 8].map(block));
  const model = new Sequential([trunk, new Lambda(ops.globalAvgPool), new Linear(8, 3)]).reseed(1).train();
  const optimizer = createOptimizer('adamw', [{ parameters: model.namedParameters().values() }], { precision });
  const loss = (images) =>
    ops.crossEntropy(
      model.call(images),
      tf.tensor1d(
        Array.from({ length: images.shape[0] }, (_, index) => index % 3),
        'int32',
      ),
    );
  const step = (images) => {
    const value = withPrecision(precision, () => optimizer.backward(() => loss(images)));
    optimizer.step({ lr: 0.02 });
    return value;
  };
  return { trunk, model, loss, step };
}

const pictures = (batch) => tf.tensor(noise([batch, 4, 4, 4], 'images'), [batch, 4, 4, 4]);
const costOf = ({ step }) => estimate(() => step(allocate([16, 64, 64, 4])));
const ACTIVATION_BYTES = 16 * 64 * 64 * 8 * 4;

test('backward frees as it goes, so a step holds little more than the 16 activations of its forward pass', () => {
  expect(costOf(setUp()).peakBytes).toBeLessThan(19 * ACTIVATION_BYTES);
});

test('a dry run may give stock ops small tensors that nothing has written', () => {
  const cost = estimate(() => ops.prependRows(allocate([2, 3, 8]), allocate([1, 1, 8])));
  expect(cost.largestTensorBytes).toBe(2 * 4 * 8 * 4);
});

test('frozen layers keep no activations and compute no gradients', () => {
  const [whole, frozen] = [setUp(), setUp()];
  frozen.trunk.freeze();
  expect(costOf(frozen).peakBytes).toBeLessThan(4 * ACTIVATION_BYTES);
  expect(costOf(frozen).flops).toBeLessThan(0.36 * costOf(whole).flops);
});

test('mixed precision saves 40% of the memory, and still learns', async () => {
  expect(costOf(setUp('16-mixed')).peakBytes).toBeLessThan(0.6 * costOf(setUp()).peakBytes);
  const { step } = setUp('16-mixed');
  const losses = Array.from({ length: 40 }, () => tf.tidy(() => step(pictures(6))));
  const [[first], [last]] = await Promise.all([losses[0].data(), losses.at(-1).data()]);
  expect(last).toBeLessThan(first / 4);
});

test('after a dry run and one epoch, steps of any batch size create no pipeline or buffer, and reuse bind groups', async () => {
  const { model, step } = setUp();
  const { device } = requireBackend();
  trimMemory();
  await compileStep(() => step(pictures(6)));
  const compiles = vi.spyOn(device, 'createComputePipeline');
  tf.tidy(() => void step(pictures(6)));
  expect(compiles).not.toHaveBeenCalled();

  const epoch = async () => {
    for (const batch of [6, 6, 6, 2]) tf.tidy(() => void step(pictures(batch)));
    tf.tidy(() => void model.eval().call(pictures(5)));
    model.train();
    await synchronize();
  };
  await epoch();
  const before = tf.memory();
  const creations = vi.spyOn(device, 'createBuffer');
  for (let count = 0; count < 4; count++) await epoch();
  expect(creations).not.toHaveBeenCalled();
  expect(tf.memory()).toEqual(before);
  const groups = vi.spyOn(device, 'createBindGroup');
  await epoch();
  expect(groups).not.toHaveBeenCalled();
  vi.restoreAllMocks();
});

test('a stock TF.js optimizer trains a fused model, and reads see the updates that the fused one makes in place', async () => {
  const { model, loss, step } = setUp();
  const [variable] = model.trainableVariables();
  const start = (await variable.data()).slice();
  const { grads } = tf.variableGrads(() => loss(pictures(6)), model.trainableVariables());
  tf.train.sgd(0.1).minimize(() => loss(pictures(6)), false, model.trainableVariables());
  const gradient = await grads[variable.name].data();
  expect(Math.hypot(...gradient)).toBeGreaterThan(0);
  expectClose(
    await variable.data(),
    start.map((value, index) => value - 0.1 * gradient[index]),
    1e-6,
  );

  const moved = await variable.data();
  tf.tidy(() => void step(pictures(6)));
  expect(await variable.data()).not.toEqual(moved);
});
