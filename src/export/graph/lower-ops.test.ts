import * as tf from '@tensorflow/tfjs';
import fc from 'fast-check';
import { beforeAll, expect, it } from 'vitest';
import { noise } from '../../backbones/testing/formula';
import { sizeOf } from '../../common/host-tensor';
import { initDevice } from '../../gpu';
import * as ops from '../../ops';
import { runOnnx } from '../onnx/run-onnx';
import { writeOnnx } from '../onnx/write-onnx';
import '../testing/onnx-runtime';
import { runTfjs } from '../tfjs/run-tfjs';
import { writeTfjs } from '../tfjs/write-tfjs';
import { relativeDifference } from '../verify-export';
import { assembleGraph, node } from './graph';
import { LOWERINGS } from './lower-ops';
import { trace } from './trace';

const SHAPE = [6, 5, 12];
const values = (shape, name = 'weight') =>
  tf.tensor(
    Float32Array.from(noise(name, sizeOf(shape)), (v) => 4 * v),
    shape,
  );
const norm = () => ({ weight: values([12]), bias: values([12], 'bias') });
const statistics = () => ({ ...norm(), runningMean: values([12], 'mean'), runningVar: values([12], 'var').abs() });
const tokens = (x) => ops.reshape(x, [-1, 30, 12]);

async function graphOf(forward) {
  const input = node({ kind: 'input' }, [], [1, ...SHAPE]);
  const [output] = await trace(input, (x) => [forward(x)]);
  return assembleGraph(input, { output });
}

async function expectBothAgree(forward) {
  const graph = await graphOf(forward);
  const x = values([3, ...SHAPE], 'images');
  const images = { shape: x.shape, data: x.dataSync() };
  const expected = forward(x).dataSync();
  expect(relativeDifference(expected, (await runOnnx(writeOnnx(graph), images)).output)).toBeLessThan(1e-5);
  expect(relativeDifference(expected, (await runTfjs(writeTfjs(graph), images)).output)).toBeLessThan(1e-5);
}

const CASES = {
  ...Object.fromEntries(
    Object.keys(ops.REFERENCE_ACTIVATIONS).map((name) => [name, (x) => ops.activate(ops.add(x, x), name)]),
  ),
  'batch norm alone': (x) => ops.batchNorm(x, { ...statistics(), residual: x, activation: 'relu' }),
  'batch norm of a convolution that is also its residual': (x) => {
    const y = ops.conv2d(x, values([1, 1, 12, 12]), { bias: values([12]) });
    return ops.batchNorm(y, { ...statistics(), residual: y, eps: 0.1 });
  },
  'square root': (x) => ops.sqrt(ops.activate(x, 'sigmoid')),
  'a convolution with everything fused in': (x) => {
    const reduce = { reduce: values([1, 1, 12, 3]).div(8), reduceBias: values([3]), activation: 'silu' };
    const gates = { ...reduce, expand: values([1, 1, 3, 12]).div(8), expandBias: values([12]), gate: 'sigmoid' };
    const fusion = { inputActivation: 'silu', gates, norm: { ...statistics(), eps: 0.1 }, residual: x };
    return ops.conv2d(x, values([1, 1, 12, 12]), {}, { ...fusion, activation: 'relu' });
  },
  'layer norm': (x) => ops.layerNorm(x, norm()),
  'group norm': (x) => ops.groupNorm(x, { ...norm(), groups: 3, activation: 'silu' }),
  'response norm': (x) => ops.globalResponseNorm(x, norm()),
  linear: (x) => ops.linear(x, values([12, 7]), { bias: values([7]) }),
  'channel gate': (x) => ops.scaleAdd(x, ops.reshape(ops.globalAvgPool(x), [-1, 1, 1, 12]), values([6, 5, 1])),
  'pooled tokens': (x) => ops.globalAvgPool(ops.prependRows(tokens(x), values([1, 2, 12]))),
  'rows with padding': (x) => ops.gatherRows(tokens(x), Int32Array.of(29, -1, 0, 0)),
  upsampling: (x) => ops.resizeNearest(x, [11, 10]),
  'slices, joined': (x) => ops.concat([ops.sliceChannels(x, 7, 3), x], -1),
  'masked window attention': (x) =>
    ops.attention(ops.reshape(x, [-1, 15, 12]), {
      heads: 2,
      bias: ops.gatherRows(
        values([1, 9, 2]),
        new Int32Array(225).map((_, index) => (index * 7) % 9),
      ),
      regions: new Int32Array(30).map((_, index) => Math.floor(index / 7)),
    }),
  'max pooling': (x) => ops.maxPool(x, { kernelSize: 3, stride: 2, padding: 'same' }),
  'average pooling': (x) => ops.avgPool(x, { kernelSize: 3, stride: 2, padding: 1 }),
  'average pooling of what is inside': (x) =>
    ops.avgPool(x, { kernelSize: 2, padding: 'same', countIncludePad: false }),
};

beforeAll(() => initDevice());

it.each(Object.entries(CASES))('%s', (_, forward) => expectBothAgree(forward));

it('the cases call every op that can be exported', () => {
  const called = new Set();
  for (const forward of Object.values(CASES))
    ops.traceOps(
      ({ op }) => called.add(op),
      () => forward(values([1, ...SHAPE])),
    );
  expect([...called].sort()).toEqual(Object.keys(LOWERINGS).sort());
});

it('any convolution', async () => {
  const small = (min, max) => fc.integer({ min, max });
  const settings = fc.record({
    kernel: fc.tuple(small(1, 3), small(1, 3)),
    groups: fc.constantFrom(1, 3, 12),
    perGroup: small(1, 3),
    stride: small(1, 2),
    dilation: small(1, 2),
    padding: fc.oneof(fc.constant('same'), fc.tuple(small(0, 2), small(0, 2), small(0, 2), small(0, 2))),
  });
  const agrees = ({ kernel, perGroup, ...options }) =>
    expectBothAgree((x) => ops.conv2d(x, values([...kernel, 12 / options.groups, perGroup * options.groups]), options));
  await fc.assert(fc.asyncProperty(settings, agrees), { numRuns: 60 });
});

it('refuses a forward pass that leaves the ops', async () => {
  await expect(graphOf((x) => ops.activate(tf.neg(x), 'relu'))).rejects.toMatchObject({ code: 'not-exportable' });
});
