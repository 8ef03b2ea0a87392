import * as tf from '@tensorflow/tfjs';
import { afterAll, afterEach, expect, test, vi } from 'vitest';
import { allocate, kernelStats, resetDevice, withPrecision } from '..';
import * as ops from '../../ops';
import { opChecks } from '../../ops/self-check';
import { memoryStore } from '../../testing/device-store';
import { installRecordingGpu } from '../../testing/recording-gpu.mjs';
import { trainingChecks } from '../../training/self-check';
import { chooseVariant } from '../autotuning/tuner';
import { requireBackend } from '../backend/backend';
import { closeDevice } from '../device';
import { registerChecks } from './run';

// Compiling takes the time, so each test names the checks that it needs beyond the platform's.
let wanted = [];
registerChecks(() => [...opChecks(), ...trainingChecks()].filter(({ name }) => wanted.includes(name)));

/** What a sound adapter has passed, so that only the named checks run again. */
async function storeWithout(...names) {
  sound ??= memoryStore();
  if (sound.entries.size === 0)
    for (const kernels of ['software', 'hardware']) await resetDevice({ store: sound, kernels });
  const forget = (text) => {
    const stored = JSON.parse(text);
    return JSON.stringify({
      ...stored,
      passed: stored.passed.filter((id) => !names.some((name) => id.endsWith(name))),
    });
  };
  return memoryStore(new Map([...sound.entries].map(([key, text]) => [key, forget(text)])));
}
let sound;

/** Stands in for a faulty shader compiler. */
function miscompile(change) {
  const { createShaderModule } = GPUDevice.prototype;
  return vi.spyOn(GPUDevice.prototype, 'createShaderModule').mockImplementation(function ({ label = '', code }) {
    return createShaderModule.call(this, { label, code: change(code, label) });
  });
}

const failuresOf = ({ selfCheck }) => selfCheck.failures.map(({ name }) => name);
const firstOf = (...names) =>
  chooseVariant({ shapeClass: 'test', flops: 1, candidates: names.map((name) => ({ name })) }).name;

afterEach(() => {
  vi.restoreAllMocks();
  globalThis.recorded?.uninstall();
  wanted = [];
});
afterAll(closeDevice);

test('a sound adapter passes, leaves no trace, and is not checked twice', async () => {
  const store = await storeWithout();
  const compiles = miscompile((code) => code);
  wanted = ['optimizer'];
  const tensors = tf.memory().numTensors;
  expect(await resetDevice({ store })).toMatchObject({ selfCheck: { outcome: 'passed', failures: [] }, notices: [] });
  expect([kernelStats(), tf.memory().numTensors]).toEqual([{}, tensors]);
  expect(compiles).toHaveBeenCalled();
  compiles.mockClear();
  expect((await resetDevice({ store })).selfCheck.outcome).toBe('passed');
  expect(compiles).not.toHaveBeenCalled();
});

test('quads of other lanes drop the quad tiles, on every visit', async ({ skip }) => {
  const store = await storeWithout('quad lanes');
  skip(!(await navigator.gpu.requestAdapter()).features.has('subgroups'), 'This adapter has no subgroups.');
  miscompile((code) => code.replace(/(quadBroadcast\([^,]+), 1\)/g, '$1, 2)'));
  for (let visit = 0; visit < 2; visit++) {
    const device = await resetDevice({ store });
    expect(device).toMatchObject({ kind: 'webgpu', selfCheck: { outcome: 'reduced' } });
    expect(device.notices[0].message).toContain('quad lanes');
    expect(firstOf('quad 8x8', 'quad 16x4', 'register 8x8')).toBe('register 8x8');
  }
});

test('a variant that is wrong, or does not compile, is dropped and results stay right', async () => {
  const store = await storeWithout();
  wanted = ['register 8x4', 'tiled attention'];
  miscompile((code, label) => {
    if (label.includes('register 8x4')) return `${code} not WGSL`;
    return label.includes('(tiled') ? code.replaceAll('* u.scale', '* u.scale * 1.01') : code;
  });
  const device = await resetDevice({ store, kernels: 'hardware' });
  expect([device.selfCheck.outcome, ...failuresOf(device)]).toEqual(['reduced', ...wanted]);
  expect(firstOf('register 8x4', 'register 4x4')).toBe('register 4x4');
  // Scores of 0 and ln 3 weigh the values 0 and 4 by a quarter and three quarters.
  const token = (key, value) => [1, 0, 0, 0, key, 0, 0, 0, value, 0, 0, 0];
  const [mean] = await ops.attention(tf.tensor([[token(0, 0), token(Math.log(3), 4)]]), { heads: 1, scale: 1 }).data();
  expect(mean).toBeCloseTo(3, 3);
});

test('fp16 that loses infinity is not used', async () => {
  const store = await storeWithout('fp16 storage');
  miscompile((code) => code.replaceAll('vec4u(0x7c00u)', 'vec4u(0x7bffu)'));
  expect(await resetDevice({ store })).toMatchObject({ fp16: false, selfCheck: { outcome: 'reduced' } });
  const y = withPrecision('16-mixed', () => ops.activate(allocate([1, 1, 4]), 'relu'));
  expect(requireBackend().storageOf(y).half).toBeUndefined();
});

test('NaN tests that are compiled away rule out WebGPU, with a notice or an error', async () => {
  const store = await storeWithout('NaN and infinity tests');
  wanted = ['optimizer'];
  miscompile((code) => code.replace(/(fn isFinite[^{]*\{)[^}]*/, '$1 return true;'));
  const device = await resetDevice({ store });
  expect(device).toMatchObject({ kind: expect.stringMatching(/webgl|cpu/), selfCheck: { outcome: 'failed' } });
  expect(failuresOf(device)).toEqual(['NaN and infinity tests', 'optimizer']);
  expect(device.notices[0].message).toMatch(/wrong answers.*is used instead/);
  expect([...(await ops.activate(tf.tensor([7, 2]), 'relu6').data())]).toEqual([6, 2]);
  wanted = [];
  await expect(resetDevice({ store, accelerator: 'webgpu' })).rejects.toMatchObject({ code: 'self-check-failed' });
});

test('a wrong kernel with no variant rules out WebGPU', async () => {
  const store = await storeWithout();
  wanted = ['gather'];
  miscompile((code, label) =>
    label.startsWith('gather') ? code.replace('var value = given', 'var value = given * 1.001') : code,
  );
  const device = await resetDevice({ store, kernels: 'hardware' });
  expect([device.kind === 'webgpu', ...failuresOf(device)]).toEqual([false, 'gather']);
});

test("a browser's adapter that reads back only zeros fails, unlike a stand-in", async () => {
  const store = await storeWithout('NaN and infinity tests');
  vi.spyOn(GPUBuffer.prototype, 'getMappedRange').mockImplementation((_, size) => new ArrayBuffer(size));
  expect((await resetDevice({ store })).selfCheck.outcome).toBe('failed');

  const { counts } = installRecordingGpu();
  const standIn = memoryStore();
  const device = await resetDevice({ store: standIn });
  expect(device).toMatchObject({
    kind: 'webgpu',
    software: false,
    kernels: 'hardware',
    selfCheck: { outcome: 'skipped' },
  });
  expect(device.notices[0].message).toContain('computes nothing');
  expect([counts.dispatches, standIn.entries.size]).toEqual([0, 0]);
});
