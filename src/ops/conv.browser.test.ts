import fc from 'fast-check';
import { afterEach, beforeAll, describe, expect, test } from 'vitest';
import * as ops from '.';
import { forceArchitecture } from '../gpu/architecture';
import { requireBackend } from '../gpu/backend/backend';
import { VARIANTS } from '../gpu/kernels/gemm/variants';
import { profileKernels } from '../gpu/backend/profiler';
import { allocate } from '../gpu/tensors';
import { forceVariant } from '../gpu/autotuning/tuner';
import { checkOp, initTestDevice, integer, oracle } from './testing/check-op';

beforeAll(initTestDevice);
afterEach(() => {
  forceVariant(undefined);
  forceArchitecture(undefined);
});

const vectorChannels = integer(1, 9).map((units) => units * 4);
const oddChannels = fc.constantFrom(5, 7, 10, 19);

function convolutions(channels, overrides = {}) {
  const pad = integer(0, 2);
  return fc.record({
    batch: integer(1, 5),
    height: integer(5, 9),
    width: integer(5, 9),
    kernel: fc.tuple(integer(1, 3), integer(2, 3)),
    stride: integer(1, 3),
    dilation: integer(1, 2),
    padding: fc.tuple(pad, pad, pad, pad),
    groups: integer(1, 2),
    inputs: channels,
    outputs: channels,
    ...Object.fromEntries(
      Object.entries(overrides).map(([name, value]) => [
        name,
        value instanceof fc.Arbitrary ? value : fc.constant(value),
      ]),
    ),
  });
}

/** By case. The seed is fixed, so every variant and architecture meets the same ones. */
const oracleResults = new Map();

async function checkConv(convolution, settings?) {
  const { batch, height, width, kernel, inputs, outputs, ...options } = convolution;
  const { groups } = options;
  const shapes = {
    x: [batch, height, width, inputs * groups],
    weight: [...kernel, inputs, outputs * groups],
    bias: [outputs * groups],
  };
  const op = ({ x, weight, bias }) => ops.conv2d(x, weight, { ...options, bias });
  const key = JSON.stringify(convolution);
  if (!oracleResults.has(key)) oracleResults.set(key, await oracle(shapes, op));
  await checkOp(shapes, op, { ...settings, expected: oracleResults.get(key) });
}

const holds = (cases, numRuns, settings?) =>
  fc.assert(
    fc.asyncProperty(cases, (one) => checkConv(one, settings)),
    { numRuns, endOnFailure: true },
  );

const POINTWISE = { kernel: [1, 1], stride: 1, padding: 0, height: integer(1, 12) };

describe.each(VARIANTS)('$name', (variant) => {
  test('matches the oracle', async ({ skip }) => {
    skip(variant.quad === true && !requireBackend().device.features.has('subgroups'), 'This adapter has no subgroups.');
    forceVariant(variant.name);
    await holds(convolutions(vectorChannels), 4);
    await holds(convolutions(vectorChannels, POINTWISE), 3);
    // More than one tile each way.
    await holds(
      convolutions(vectorChannels, {
        ...POINTWISE,
        batch: 2,
        height: 9,
        width: 9,
        inputs: 132,
        outputs: 136,
        groups: 1,
      }),
      1,
    );
    if (variant.kind === 'register') await holds(convolutions(oddChannels), 2);
    const timings = await profileKernels(() => ops.linear(allocate([8, 8]), allocate([8, 8]), { bias: allocate([8]) }));
    if (timings) expect(timings[0].variant).toContain(variant.name);
  });
});

describe.each(['cpu', 'gpu'])('tuned for a %s', (architecture) => {
  const mixedChannels = fc.constantFrom(1, 3, 6, 8);

  test('odd channel counts, large maps and patches', async () => {
    forceArchitecture(architecture);
    await holds(
      convolutions(mixedChannels, { inputs: 3, outputs: 8, height: 37, width: 35, stride: integer(1, 2) }),
      2,
    );
    await holds(convolutions(mixedChannels, { inputs: 8, outputs: 3, height: 19, width: 18, stride: 1 }), 1);
    await holds(
      convolutions(mixedChannels, { inputs: 3, outputs: 8, kernel: [4, 4], stride: 4, dilation: 1, padding: 0 }),
      1,
    );
    await holds(convolutions(mixedChannels, { kernel: [1, 1], stride: 2, padding: 0, inputs: 8, outputs: 8 }), 1);
  });

  test('depthwise', async () => {
    forceArchitecture(architecture);
    const sizes = { height: integer(1, 14), width: integer(1, 14), padding: 'same', stride: integer(1, 2) };
    const depthwise = { inputs: 1, outputs: 1, groups: fc.constantFrom(3, 8, 20) };
    await holds(
      convolutions(mixedChannels, { ...depthwise, ...sizes, kernel: fc.constantFrom([3, 3], [5, 5], [7, 7]) }),
      5,
    );
    await holds(convolutions(mixedChannels, depthwise), 3);
  });

  test('linear', async () => {
    forceArchitecture(architecture);
    await checkOp({ x: [3, 70, 12], weight: [12, 10] }, ({ x, weight }) => ops.linear(x, weight));
  });

  test('half precision', async () => {
    forceArchitecture(architecture);
    await holds(convolutions(vectorChannels), 1, { precision: '16-mixed' });
    await holds(convolutions(vectorChannels, { inputs: 2, outputs: 2, groups: 2 }), 1, { precision: '16-mixed' });
    await holds(convolutions(vectorChannels, { inputs: 1, outputs: 1, groups: 8 }), 1, { precision: '16-mixed' });
  });
});
