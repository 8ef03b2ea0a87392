import * as tf from '@tensorflow/tfjs';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, test } from 'vitest';
import * as ops from '.';
import { forceArchitecture } from '../gpu/architecture';
import { checkOp, initTestDevice, integer, noise } from './testing/check-op';

beforeAll(initTestDevice);
afterAll(() => forceArchitecture(undefined));

const constant = (shape, name) => tf.tensor(noise(shape, name), shape);

describe.each([
  ['cpu', '32'],
  ['gpu', '32'],
  ['gpu', '16-mixed'],
])('tuned for a %s at precision %s', (architecture, precision) => {
  beforeAll(() => forceArchitecture(architecture));

  const channels = fc.constantFrom(4, 6, 7, 12, 72);
  const images = fc.tuple(integer(1, 4), integer(3, 13), integer(3, 13), channels);
  const holds = (cases, toCheck, numRuns = 5) =>
    fc.assert(
      fc.asyncProperty(cases, (one) => checkOp(...toCheck(one), { precision })),
      { numRuns, endOnFailure: true },
    );
  const affine = (x) => ({ x, weight: [x.at(-1)], bias: [x.at(-1)] });

  test.each([true, false])('batchNorm with training %s', (training) =>
    holds(
      fc.tuple(images, fc.constantFrom('identity', 'relu6', 'silu'), fc.boolean()),
      ([shape, activation, hasResidual]) => [
        { ...affine(shape), ...(hasResidual && { residual: shape }) },
        ({ x, ...inputs }) => {
          const runningMean = tf.variable(constant([shape[3]], 'mean'));
          const runningVar = tf.variable(constant([shape[3]], 'variance').abs().add(0.5));
          return ops.batchNorm(x, { ...inputs, runningMean, runningVar, training, activation });
        },
      ],
      6,
    ),
  );

  test('layerNorm', () => holds(images, (shape) => [affine(shape), ({ x, ...inputs }) => ops.layerNorm(x, inputs)]));

  test('groupNorm', () =>
    holds(fc.tuple(images, integer(1, 3)), ([shape, groups]) => [
      affine([...shape.slice(0, 3), shape[3] * groups]),
      ({ x, ...inputs }) => ops.groupNorm(x, { ...inputs, groups, activation: 'relu' }),
    ]));

  test('globalResponseNorm', () =>
    holds(images, (shape) => [affine(shape), ({ x, ...inputs }) => ops.globalResponseNorm(x, inputs)]));

  const pools = fc.record({
    kernelSize: integer(2, 3),
    stride: integer(1, 3),
    padding: fc.constantFrom(0, 1, 'same'),
    countIncludePad: fc.boolean(),
  });
  test.each(Object.entries({ maxPool: ops.maxPool, avgPool: ops.avgPool, globalAvgPool: ops.globalAvgPool }))(
    '%s',
    (_, pool) => holds(fc.tuple(images, pools), ([x, options]) => [{ x }, (inputs) => pool(inputs.x, options)]),
  );

  test('scaleAdd with every broadcast', async () => {
    for (const x of [
      [3, 5, 2, 8],
      [1, 4, 3, 3],
    ]) {
      const [batch, height, width, depth] = x;
      for (const other of [
        x,
        [batch, 1, 1, depth],
        [depth],
        [batch, 1, 1, 1],
        [1],
        [1, height, width, depth],
        [height, 1, 1],
      ]) {
        await checkOp({ x, scale: other, addend: x }, (inputs) => ops.scaleAdd(inputs.x, inputs.scale, inputs.addend), {
          precision,
        });
        await checkOp({ x, addend: other }, (inputs) => ops.add(inputs.x, inputs.addend), { precision });
      }
    }
  });

  test('gatherRows', () =>
    holds(fc.tuple(integer(1, 3), channels, fc.array(integer(-1, 6), { minLength: 1 })), ([batch, depth, rows]) => [
      { x: [batch, 7, depth] },
      ({ x }) => ops.gatherRows(x, Int32Array.from(rows)),
    ]));

  test('attention', () =>
    holds(
      fc.tuple(integer(1, 3), integer(1, 18), integer(1, 3), fc.constantFrom(3, 8), fc.boolean()),
      ([batch, tokens, heads, headSize, windowed]) => {
        const regions = windowed ? Int32Array.from({ length: 2 * tokens }, (_, index) => index % 3) : undefined;
        return [
          { qkv: [2 * batch, tokens, 3 * heads * headSize], ...(windowed && { bias: [tokens, tokens, heads] }) },
          ({ qkv, bias }) => ops.attention(qkv, { heads, bias, regions }),
        ];
      },
      4,
    ));

  test.each(['labels', 'probabilities', 'binary'])('the loss against %s', (kind) =>
    holds(
      fc.tuple(integer(1, 70), integer(2, 9), fc.constantFrom(0, 0.1), fc.boolean()),
      ([rows, classes, labelSmoothing, weighted]) => [
        { logits: [rows, classes] },
        ({ logits }) => {
          const scores = constant([rows, classes], 'targets');
          const options = {
            labelSmoothing,
            classWeights: weighted ? constant([classes], 'weights').abs().add(0.1) : undefined,
          };
          if (kind === 'binary') return ops.binaryCrossEntropy(logits, scores.sigmoid(), options);
          const labels = tf.tensor1d(
            Array.from({ length: rows }, (_, row) => (row * 5) % classes),
            'int32',
          );
          return ops.crossEntropy(logits, kind === 'labels' ? labels : scores.softmax(), options);
        },
      ],
    ),
  );

  test('a tensor used several times, among stock ops', () =>
    checkOp(
      { x: [2, 4, 4, 8], weight: [1, 1, 8, 8] },
      ({ x, weight }) => {
        const hidden = ops.activate(ops.conv2d(x, weight), 'sigmoid');
        const mixed = ops.scaleAdd(hidden, hidden, ops.conv2d(hidden, weight)).add(hidden);
        return ops.concat(
          [ops.resizeNearest(mixed, [7, 8]), ops.resizeNearest(ops.sliceChannels(hidden, 2, 4), [7, 8])],
          3,
        );
      },
      { precision },
    ));
});

test.each(Object.keys(ops.REFERENCE_ACTIVATIONS))('the activation %s', (activation) =>
  // The factor reaches past every kink, and the offset keeps off the kinks themselves.
  checkOp({ x: [5, 40] }, ({ x }) => ops.activate(x.mul(4).add(0.01), activation)),
);
