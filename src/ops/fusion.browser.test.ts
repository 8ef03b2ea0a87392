import * as tf from '@tensorflow/tfjs';
import fc from 'fast-check';
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import * as ops from '.';
import { forceArchitecture } from '../gpu/architecture';
import { forceVariant } from '../gpu/autotuning/tuner';
import { requireBackend } from '../gpu/backend/backend';
import { forceWinograd } from '../gpu/kernels/conv-algorithm';
import { winogradTileSize } from '../gpu/kernels/winograd/rule';
import { layoutOf } from './conv-ops';
import { checkOp, initTestDevice, integer, kernelsRunBy, noise } from './testing/check-op';

beforeAll(initTestDevice);
afterEach(() => {
  forceVariant(undefined);
  forceArchitecture(undefined);
  forceWinograd(undefined);
});

const constant = (shape, name) => tf.tensor(noise(shape, name), shape);

/** Every third gamma is zero, and some variances are, as in channels that died in pretraining. */
function frozenNorm(gamma, beta) {
  const everyThird = (at) => tf.tensor(Array.from({ length: gamma.size }, (_, index) => Number(index % 3 !== at)));
  return {
    // Subtracting a constant, unlike masking, leaves those gammas a gradient.
    weight: gamma.sub(constant(gamma.shape, 'gamma').mul(tf.sub(1, everyThird(0)))),
    bias: beta,
    runningMean: tf.variable(constant(gamma.shape, 'mean').mul(3)),
    runningVar: tf.variable(constant(gamma.shape, 'variance').abs().mul(20).mul(everyThird(1))),
    eps: 0.5,
  };
}

/** `parts` names the tensors that are fused in, and `fixed` those of the layer's own that get no gradient. */
function checkLayer(layer, { parts, fixed = [], ...activations }, settings?) {
  const { batch, height, width, size = 3, inputs, outputs, ...options } = layer;
  const { stride = 1, groups = 1, padding = 'same' } = options;
  const along = (length, pads) =>
    padding === 'same' ? Math.ceil(length / stride) : Math.floor((length + pads[0] + pads[1] - size) / stride) + 1;
  const all = {
    x: [batch, height, width, inputs * groups],
    weight: [size, size, inputs, outputs * groups],
    gates: [batch, inputs * groups],
    residual: [batch, along(height, padding.slice(0, 2)), along(width, padding.slice(2)), outputs * groups],
    ...Object.fromEntries(['bias', 'gamma', 'beta', 'scale'].map((name) => [name, [outputs * groups]])),
  };
  const names = ['x', 'weight', ...parts].filter((name) => !fixed.includes(name));
  const op = (tensors) => {
    const constants = Object.fromEntries(fixed.map((name) => [name, constant(all[name], name)]));
    const { x, weight, bias, gamma, beta, ...fusion } = { ...tensors, ...constants };
    const norm = gamma && frozenNorm(gamma, beta);
    return ops.conv2d(x, weight, { ...options, padding, bias }, { ...fusion, norm, ...activations });
  };
  return checkOp(Object.fromEntries(names.map((name) => [name, all[name]])), op, settings);
}

const holds = (layers, fusion, numRuns, settings?) =>
  fc.assert(
    fc.asyncProperty(layers, (layer) => checkLayer(layer, fusion, settings)),
    { numRuns, endOnFailure: true },
  );

const NORM = ['gamma', 'beta'];
const EVERYTHING = { parts: [...NORM, 'bias', 'gates', 'residual'], inputActivation: 'silu', activation: 'silu' };
const BETWEEN_CONVOLUTIONS = { parts: NORM, inputActivation: 'silu' };
const END_OF_RESNET_BLOCK = { parts: [...NORM, 'residual'], inputActivation: 'relu', activation: 'relu' };

const channels = integer(1, 6).map((units) => units * 4);
const layers = (fields) =>
  fc.record({
    batch: integer(1, 3),
    height: integer(3, 9),
    width: integer(3, 7),
    inputs: channels,
    outputs: channels,
    ...Object.fromEntries(
      Object.entries(fields).map(([name, value]) => [name, value instanceof fc.Arbitrary ? value : fc.constant(value)]),
    ),
  });

describe.each(['register 4x4', 'quad 8x8', 'workgroup 64x64'])('a GEMM in tiles of %s', (variant) => {
  test('fuses its neighbours', async ({ skip }) => {
    skip(variant.startsWith('quad') && !requireBackend().device.features.has('subgroups'), 'No subgroups.');
    forceArchitecture('gpu');
    forceVariant(variant);
    await holds(layers({ size: 1, groups: integer(1, 2) }), EVERYTHING, 3);
    await holds(layers({ stride: integer(1, 2), groups: integer(1, 2) }), END_OF_RESNET_BLOCK, 3);
  });
});

describe.each(['cpu', 'gpu'])('the kernels for a %s', (architecture) => {
  const depthwise = (fields) => layers({ inputs: 1, outputs: 1, groups: channels, ...fields });

  test('fuse into odd channel counts', async () => {
    forceArchitecture(architecture);
    forceVariant('register 4x4');
    await holds(layers({ size: 1, inputs: fc.constantFrom(5, 6), outputs: fc.constantFrom(3, 7) }), EVERYTHING, 2);
  });

  test('take both gradients of a small depthwise filter at once', async () => {
    forceArchitecture(architecture);
    const ran = await kernelsRunBy(async () => {
      await holds(depthwise({ stride: 1 }), BETWEEN_CONVOLUTIONS, 3);
      await holds(depthwise({ stride: 2, height: 8, width: 10 }), BETWEEN_CONVOLUTIONS, 1);
      await holds(depthwise({ stride: 2, groups: 3, padding: [1, 1, 1, 1] }), { parts: ['bias'] }, 2);
    });
    expect(ran).toContain('depthwiseGradients');
    expect(ran).not.toContain('depthwiseInputGradient');
  });

  test('fuse into any other depthwise filter', async () => {
    forceArchitecture(architecture);
    await holds(depthwise({ size: 5, stride: 2, width: 7 }), BETWEEN_CONVOLUTIONS, 2);
    // Some of these windows lie wholly on padding, and still count toward beta.
    await holds(depthwise({ padding: [3, 3, 3, 3] }), EVERYTHING, 1);
  });

  test('add up many chunks of a filter gradient', async () => {
    forceArchitecture(architecture);
    forceVariant('register 4x4');
    await checkLayer({ batch: 2, height: 60, width: 60, size: 1, inputs: 160, outputs: 4 }, EVERYTHING);
  });

  test('give the gradients that are left when some inputs are frozen', async () => {
    forceArchitecture(architecture);
    forceVariant('register 4x4');
    const layer = { batch: 2, height: 3, width: 4, size: 1, inputs: 8, outputs: 12 };
    await checkLayer(layer, { ...EVERYTHING, fixed: ['x', 'weight'] });
    await checkLayer(layer, { ...EVERYTHING, fixed: ['weight', 'bias', 'gates', ...NORM] });
    await checkLayer(layer, { parts: ['bias'], fixed: ['weight'] });
  });

  test('fuse a layer scale into a linear layer', () => {
    forceArchitecture(architecture);
    forceVariant('register 4x4');
    const shapes = { x: [2, 9, 8], weight: [8, 12], bias: [12], scale: [12], residual: [2, 9, 12] };
    return checkOp(shapes, ({ x, weight, bias, ...fusion }) =>
      ops.linear(x, weight, { bias }, { ...fusion, inputActivation: 'gelu' }),
    );
  });

  test.each(['32', '16-mixed'])('run squeeze-excite between convolutions at precision %s', async (precision) => {
    forceArchitecture(architecture);
    const sizes = fc.tuple(integer(1, 3), integer(1, 20), fc.constantFrom(8, 20), fc.constantFrom(1, 6, 20));
    const check = ([batch, side, depth, units]) =>
      checkOp(
        {
          x: [batch, side, side, depth],
          reduce: [1, 1, depth, units],
          reduceBias: [units],
          expand: [1, 1, units, depth],
          expandBias: [depth],
          weight: [1, 1, depth, 8],
          gamma: [8],
          beta: [8],
        },
        ({ x, weight, gamma, beta, ...layers }) => {
          const scaled = { reduce: layers.reduce.div(8), expand: layers.expand.div(4) };
          const gates = { ...layers, ...scaled, activation: 'silu', gate: 'sigmoid' };
          return ops.conv2d(x, weight, {}, { inputActivation: 'silu', gates, norm: frozenNorm(gamma, beta) });
        },
        { precision },
      );
    forceVariant(architecture === 'gpu' ? 'workgroup 64x64' : 'register 4x4');
    const ran = await kernelsRunBy(async () => {
      await fc.assert(fc.asyncProperty(sizes, check), { numRuns: 2, endOnFailure: true });
      // Several uneven chunks a sample, and a map too small to keep a filter gradient for each.
      await check([3, 17, 8, 6]);
      await check([2, 2, 8, precision === '32' ? 300 : 6]);
    });
    expect(ran).toContain('gateGradient');
    expect(ran.includes('gateFilterGradient')).toBe(architecture === 'gpu');
  });

  test('store fp16 around fused layers', async () => {
    forceArchitecture(architecture);
    forceVariant(architecture === 'gpu' ? 'workgroup 64x64' : 'register 4x4');
    await holds(layers({ size: 1 }), EVERYTHING, 1, { precision: '16-mixed' });
    await holds(depthwise({ stride: 1 }), BETWEEN_CONVOLUTIONS, 1, { precision: '16-mixed' });
  });

  test.each([2, 4])('convolve by Winograd in tiles of %d', async (size) => {
    forceArchitecture(architecture);
    forceVariant(architecture === 'gpu' ? 'workgroup 64x64' : 'register 4x4');
    forceWinograd(size);
    const padding = fc.array(integer(0, 3), { minLength: 4, maxLength: 4 });
    const ran = await kernelsRunBy(async () => {
      await holds(layers({ padding }), END_OF_RESNET_BLOCK, 4);
      // Enough tiles for several chunks of the filter gradient.
      await checkLayer({ batch: 3, height: 30, width: 26, inputs: 4, outputs: 4 }, END_OF_RESNET_BLOCK);
      if (size === 4) await holds(layers({}), { parts: [] }, 1, { precision: '16-mixed' });
    });
    expect(ran).toEqual(expect.arrayContaining(['winogradOutput', 'winogradFilterGradient']));
  });
});

test('a GPU takes Winograd only where channels are many enough to pay for its transforms', () => {
  forceArchitecture('gpu');
  const sizeFor = (batch, side, depth, stride = 1) => {
    const layer = { x: { shape: [batch, side, side, depth] }, weight: { shape: [3, 3, depth, depth] } };
    return winogradTileSize(layoutOf(layer, { stride, dilation: 1, groups: 1, pads: [1, 1, 1, 1] })[0]);
  };
  expect(sizeFor(32, 14, 256)).toBe(4);
  expect(sizeFor(32, 14, 256, 2)).toBeUndefined();
  expect(sizeFor(32, 56, 64)).toBeUndefined();
  // Its transformed images would pass the smallest limit on a buffer.
  expect(sizeFor(512, 14, 256)).toBeUndefined();
});

test('a fusion that does not fit its layer is refused', () => {
  const run = (fusion) => () => ops.conv2d(tf.zeros([2, 3, 3, 4]), tf.zeros([1, 1, 4, 8]), {}, fusion);
  expect(run({ residual: tf.zeros([2, 3, 3, 4]) })).toThrow('a residual of shape [2,3,3,8]');
  expect(run({ gates: tf.zeros([1, 4]) })).toThrow('gates of shape [2,4]');
  expect(run({ scale: tf.zeros([4]) })).toThrow('each of 8 channels');
});
