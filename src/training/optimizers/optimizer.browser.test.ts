import * as tf from '@tensorflow/tfjs';
import fc from 'fast-check';
import { beforeAll, describe, expect, test } from 'vitest';
import { createOptimizer } from '.';
import { compileStep, initDevice, kernelStats, withPrecision } from '../../gpu';
import { forceArchitecture } from '../../gpu/architecture';
import { BatchNorm2d, init, Linear, Parameter } from '../../nn';
import * as ops from '../../ops';
import { expectClose } from '../../ops/testing/check-op';
import projections from './fixtures/projections.json';
import trajectories from './fixtures/trajectories.json';

const wave = (size, step) => Float32Array.from({ length: size }, (_, index) => Math.sin(index * step + 1));

/** The problem of scripts/fixtures/optimizers.py. */
function setUp(name, options) {
  const layer = new Linear(15, 5);
  layer.weight.write(wave(75, 0.7));
  layer.bias.write(wave(5, 1.3));
  const groups = [{ parameters: [layer.weight] }, { parameters: [layer.bias], lrScale: 3, weightDecay: 0 }];
  const optimizer = createOptimizer(name, groups, options);
  const loss = (step, first = 0, count = 6) => {
    const x = tf.tensor(wave(90, 0.37 + step), [6, 15]).slice(first, count);
    return ops.crossEntropy(layer.call(x), tf.tensor1d([0, 1, 2, 3, 4, 0].slice(first, first + count), 'int32'));
  };
  const train = (from, to) => {
    for (let step = from; step < to; step++) {
      optimizer.backward(() => loss(step)).dispose();
      optimizer.step({ lr: 0.01 });
    }
  };
  const values = async () => [...(await layer.stateDict()).values()].flatMap(({ data }) => [...data]);
  return { layer, optimizer, loss, train, values };
}

/** For each rule, parameters of any rank and size, some of which span several blocks or get no gradient. */
const RANDOM_CASES = [...new Set(trajectories.map(({ name }) => name))].map((name, seed) => {
  const shape = fc.array(fc.integer({ min: 1, max: 7 }), { maxLength: 4 });
  const member = fc.record({
    shape,
    lrScale: fc.constantFrom(0.1, 1),
    weightDecay: fc.constantFrom(0, 0.3),
    isUsed: fc.nat(4),
  });
  return { name, members: fc.sample(member, { seed, numRuns: 5 }) };
});
/** Their results on the first device, which takes the plain steps. */
const plainResults = new Map();

describe.each([
  ['cpu', undefined],
  ['webgpu', 'cpu'],
  ['webgpu', 'gpu'],
])('on %s, tuned for %s', (accelerator, architecture) => {
  beforeAll(async () => {
    await initDevice({ accelerator });
    forceArchitecture(architecture);
  });

  test.each(trajectories)('$name with $options follows PyTorch or timm', async ({ name, options, final }) => {
    const { train, values } = setUp(name, options);
    train(0, 12);
    expectClose(await values(), final, 2e-5);
    if (accelerator === 'webgpu') expect(kernelStats()[name]).toBeGreaterThan(0);
  });

  test('accumulated parts equal the whole batch, whatever dry run comes between them', async () => {
    const { name, options, final } = trajectories[4];
    const { optimizer, loss, train, values } = setUp(name, options);
    for (let step = 0; step < 12; step++) {
      optimizer.backward(() => loss(step, 0, 2), { weight: 1 / 3 });
      if (step === 3) await compileStep(() => train(0, 1));
      optimizer.backward(() => loss(step, 2, 4), { weight: 2 / 3 });
      optimizer.step({ lr: 0.01 });
    }
    expectClose(await values(), final, 2e-5);
  });

  test.each(projections)('$name projects by channel, as a whole or not at all, as timm does', async (reference) => {
    const scopes = ['channel', 'whole', 'none', 'channel', 'whole'];
    const parameters = scopes.map((_, index) => {
      const parameter =
        index < 3 ? new Parameter([3, 2, 2, 2], init.zeros, { layout: 'conv' }) : new Parameter([5, 70], init.zeros);
      parameter.write(wave(parameter.size, 0.7 + index));
      return parameter;
    });
    const optimizer = createOptimizer(reference.name, [{ parameters }], reference.options);
    // Gradients come from the host, which spares compiling a dozen stock kernels.
    const gradientOf = ({ shape, data }, scope, step) => {
      const length = scope === 'channel' ? data.length / shape[0] : data.length;
      const target = wave(data.length, 0.37 + step);
      return data.map((value, at) => {
        if (scope === 'none') return 2 * (value - target[at]);
        const [row, goal] = [data, target].map((all) => all.subarray(at - (at % length)).subarray(0, length));
        const norm = Math.hypot(...row);
        const overlap = row.reduce((sum, item, column) => sum + item * goal[column], 0);
        return (2 * (overlap * value - target[at] * norm ** 2)) / norm ** 3;
      });
    };
    for (let step = 0; step < 4; step++) {
      for (const [index, parameter] of parameters.entries()) {
        const gradient = parameter.toDeviceLayout(gradientOf(await parameter.read(), scopes[index], step));
        optimizer.backward(() => parameter.value.mul(tf.tensor(gradient, parameter.deviceShape)).sum());
      }
      optimizer.step({ lr: 0.05 });
    }
    const values = await Promise.all(parameters.map((parameter) => parameter.read()));
    expectClose(
      values.flatMap(({ data }) => [...data]),
      reference.final,
      2e-5,
    );
  });

  test.each(RANDOM_CASES)('$name takes the plain steps for any parameters', async ({ name, members }) => {
    const groups = members.map(({ shape, lrScale, weightDecay }, index) => {
      const parameter = new Parameter(shape, init.zeros, { layout: { 2: 'linear', 4: 'conv' }[shape.length] });
      parameter.write(wave(parameter.size, 0.3 + index));
      return { parameters: [parameter], lrScale, weightDecay };
    });
    const optimizer = createOptimizer(name, groups, { gradientClipVal: 2 });
    for (let step = 0; step < 3; step++) {
      for (const [{ value, size }] of groups
        .filter((_, index) => members[index].isUsed)
        .map((group) => group.parameters)) {
        optimizer.backward(() =>
          value
            .flatten()
            .mul(tf.tensor1d(wave(size, 1.1 + step)))
            .sum(),
        );
      }
      optimizer.step({ lr: 0.1 });
    }
    const read = await Promise.all(groups.map(({ parameters }) => parameters[0].read()));
    const values = read.flatMap(({ data }) => [...data]);
    expect(values.every(Number.isFinite)).toBe(true);
    if (plainResults.has(name)) expectClose(values, plainResults.get(name), 2e-5);
    else plainResults.set(name, values);
  });

  test('the EMA covers batch-norm statistics, and a state saved without theirs still loads', async () => {
    const norm = new BatchNorm2d(4, { momentum: 0.5 }).train();
    const buffers = [...norm.namedState().values()].filter(({ isBuffer }) => isBuffer);
    const groups = [{ parameters: [...norm.namedParameters().values()] }];
    const [optimizer, later] = [0, 1].map(() => createOptimizer('sgd', groups, { emaDecay: 0.1, buffers }));
    const mean = async () => (await norm.stateDict()).get('running_mean').data[0];
    for (let step = 0; step < 2; step++) {
      optimizer.backward(() => norm.call(tf.fill([2, 1, 1, 4], 8)).sum());
      optimizer.step({ lr: 0.01 });
    }
    // The running mean goes from 0 to 4 and 6, and its EMA to 3.6 and 5.76.
    expect(await optimizer.withAveragedWeights(mean)).toBeCloseTo(5.76, 5);
    expect(await mean()).toBe(6);
    const state = await optimizer.stateDict();
    later.loadStateDict(new Map([...state].filter(([key]) => !/^[23]\./.test(key))));
    expect(await later.withAveragedWeights(mean)).toBe(6);
    later.loadStateDict(state);
    expect(await later.withAveragedWeights(mean)).toBeCloseTo(5.76, 5);
  });

  // One rule of each kind: with the EMA in its sweep, in a pass of its own, and after a projection.
  test.each(['adamw', 'madgrad', 'novograd', 'sgdp'])(
    'a saved %s continues bit for bit, and leaks nothing',
    async (name) => {
      const [unbroken, resumed] = [0, 1].map(() => setUp(name, { emaDecay: 0.9 }));
      unbroken.train(0, 5);
      resumed.optimizer.loadStateDict(await unbroken.optimizer.stateDict());
      resumed.layer.loadStateDict(await unbroken.layer.stateDict());
      resumed.train(5, 9);
      const { numTensors } = tf.memory();
      unbroken.train(5, 9);
      expect(tf.memory().numTensors).toBe(numTensors);
      expect(await resumed.values()).toEqual(await unbroken.values());
      expect(await resumed.optimizer.withAveragedWeights(resumed.values)).toEqual(
        await unbroken.optimizer.withAveragedWeights(unbroken.values),
      );
    },
  );

  test.each(['sgd', 'madgrad'])('the EMA of %s warms up, and the weights return after use', async (name) => {
    const { optimizer, train, values } = setUp(name, { emaDecay: 0.3 });
    let [expected, current] = [await values(), []];
    for (const [step, decay] of [2 / 11, 3 / 12, 0.3, 0.3].entries()) {
      train(step, step + 1);
      current = await values();
      expected = expected.map((average, index) => average * decay + current[index] * (1 - decay));
    }
    expectClose(await optimizer.withAveragedWeights(values), expected, 1e-6);
    optimizer.dispose();
    expect(await values()).toEqual(current);
  });

  test('non-finite gradients and missing ones change nothing', async () => {
    const { layer, optimizer, loss, values } = setUp('adamw', { weightDecay: 0.5 });
    const before = await values();
    optimizer.backward(() => loss(0).mul(Infinity));
    optimizer.step({ lr: 1 });
    expect(await values()).toEqual(before);
    expect(await optimizer.health()).toMatchObject({ steps: 0, skippedSteps: 1 });
    optimizer.backward(() => layer.bias.value.sum());
    optimizer.step({ lr: 1 });
    const after = await values();
    expect(after.slice(0, 75)).toEqual(before.slice(0, 75));
    expect(after[75]).toBeCloseTo(before[75] - 3, 4);
  });
});

test('the loss scale falls until half-precision gradients fit, and is divided out again', async () => {
  await initDevice({ accelerator: 'webgpu' });
  const layer = new Linear(4, 4, { bias: false });
  layer.weight.write(new Float32Array(16));
  const optimizer = createOptimizer('sgd', [{ parameters: [layer.weight] }], { precision: '16-mixed' });
  // The gradient of the half-precision activation is 512 times the scale, and halves end at 65,504.
  const loss = () =>
    ops
      .globalAvgPool(layer.call(tf.ones([1, 1, 4])))
      .sum()
      .mul(512);
  for (let step = 0; step < 5; step++) {
    withPrecision('16-mixed', () => optimizer.backward(loss));
    optimizer.step({ lr: 1 });
  }
  expect(await optimizer.health()).toEqual({ steps: 1, skippedSteps: 4, lossScale: 64 });
  expect([...(await layer.weight.read()).data]).toEqual(Array(16).fill(-512));
});

test('a wrong name or option is an error that says so', () => {
  expect(() => createOptimizer('adamx', [])).toThrow(/no optimizer 'adamx'.*adamw/);
  expect(() => createOptimizer('SGD', [], { momentun: 0.9 })).toThrow(/momentun/);
});
