import * as tf from '@tensorflow/tfjs';
import { afterEach, beforeAll, beforeEach, expect, it, vi } from 'vitest';
import { initDevice, kernelStats } from '../gpu';
import { BrowserRunStore, estimateRun, loadFromCheckpoint } from '../index';
import { figuresOf, hookedClassifier, largestDifference, tintedDataset, tinyRun } from './testing/tiny-run';

const gpuDevice = () => tf.backend().device;
const atStep = (step, act) => hookedClassifier((count, output) => (count === step ? act(output) : undefined));
/** As the spec has it: an out-of-memory error in the innermost scope, and validation errors from the buffer's uses. */
function failAllocation(device) {
  const pop = device.popErrorScope.bind(device);
  vi.spyOn(device, 'popErrorScope').mockImplementationOnce(() => pop().then(() => new GPUOutOfMemoryError('Full')));
  const invalid = device.createBuffer({ size: 4, usage: 0 });
  device.queue.writeBuffer(invalid, 0, new Float32Array(1));
}
const model = { headDropout: 0.2 };
let store;
let unbroken;
let stores = 0;

beforeAll(async () => {
  expect((await initDevice()).kind).toBe('webgpu');
  const run = tinyRun({ model });
  unbroken = { history: figuresOf((await run.fit()).history), weights: await run.weights() };
  unbroken.firstLoss = run.eventsOf('step')[0].loss;
  run.model.dispose();
});
beforeEach(() => void (store = new BrowserRunStore({ name: `runs-${Date.now()}-${stores++}` })));
afterEach(() => vi.restoreAllMocks());

it('resumes from the middle of an epoch after a crash, to the same weights', async () => {
  // The page dies in step 7: nothing is saved or cleaned up after that.
  const write = vi.spyOn(store, 'write');
  const crash = () => {
    write.mockResolvedValue(undefined);
    throw new Error('Crash');
  };
  const crashing = tinyRun({ model, Model: atStep(7, crash), trainer: { store, saveIntervalSeconds: 0 } });
  await expect(crashing.fit({ runId: 'run' })).rejects.toThrow('Crash');
  write.mockRestore();
  expect(await store.list()).toMatchObject([{ status: 'running', active: false, state: { epoch: 1, batch: 2 } }]);

  const resumed = tinyRun({ model, trainer: { store } });
  expect(figuresOf((await resumed.fit({ runId: 'run', resume: true })).history)).toEqual(unbroken.history);
  expect(await resumed.weights()).toEqual(unbroken.weights);
  expect(await store.list()).toMatchObject([{ status: 'finished', files: ['best', 'last'] }]);
});

it('stops on a non-finite loss with the last good weights and advice', async () => {
  const run = tinyRun({ model, Model: atStep(6, ({ loss }) => loss.mul(NaN)), trainer: { store } });
  await expect(run.fit({ runId: 'run' })).rejects.toMatchObject({
    code: 'non-finite-loss',
    message: expect.stringMatching(/a lower lr than 0.01/),
  });
  expect((await run.trainer.validate(run.model, run.data))['val/loss']).toBe(unbroken.history[0].metrics['val/loss']);
  expect(await store.read('run')).toMatchObject({ status: 'failed', state: { step: 4 } });
});

it('keeps the previous save when the quota is full, and offers the checkpoint', async () => {
  const { put } = IDBObjectStore.prototype;
  const fill = () =>
    void vi.spyOn(IDBObjectStore.prototype, 'put').mockImplementation(function (value, key) {
      // The files go in, and the record that comes last does not.
      if (value instanceof Uint8Array) return put.call(this, value, key);
      throw new DOMException('Quota exceeded', 'QuotaExceededError');
    });
  let saved;
  const run = tinyRun({
    model,
    trainer: { store },
    onEvent(event) {
      if (event.type === 'epoch-end') saved ??= run.weights();
      if (event.type === 'saved' && event.epoch === 1) fill();
    },
  });
  expect((await run.fit({ runId: 'run' })).status).toBe('finished');
  expect(run.eventsOf('notice')).toMatchObject([
    { code: 'storage-full', message: expect.stringMatching(/previous save is intact/) },
  ]);
  expect((await store.read('run')).state.epoch).toBe(1);
  expect(await (await loadFromCheckpoint(await store.readFile('run', 'last'))).stateDict()).toEqual(await saved);
  expect(await run.weights()).toEqual(unbroken.weights);
});

it('lets no other tab write or delete a run, until the tab that holds it is gone', async () => {
  await tinyRun({ trainer: { store, maxEpochs: 1 } }).fit({ runId: 'run', name: 'First' });
  const script = `import { BrowserRunStore } from '${new URL('./runs/browser-run-store.ts', import.meta.url)}';
    await new BrowserRunStore({ name: '${store.name}' }).lock('run'); postMessage('held');`;
  const otherTab = new Worker(URL.createObjectURL(new Blob([script], { type: 'text/javascript' })), { type: 'module' });
  await new Promise((resolve, reject) => ([otherTab.onmessage, otherTab.onerror] = [resolve, reject]));
  await expect(tinyRun({ trainer: { store } }).fit({ runId: 'run', resume: true })).rejects.toMatchObject({
    code: 'run-locked',
  });
  await expect(store.delete('run')).rejects.toMatchObject({ code: 'run-locked' });
  await store.rename('run', 'Second');
  const [run] = await store.list();
  expect(run).toMatchObject({ name: 'Second', active: true, state: { epoch: 1 } });
  expect((await store.usage()).runBytes).toBe(
    (await store.readFile('run', 'best')).size + (await store.readFile('run', 'last')).size,
  );

  otherTab.terminate();
  await vi.waitFor(() => store.delete('run'), { timeout: 20_000 });
  expect([await store.list(), await store.readFile('run', 'best')]).toEqual([[], undefined]);
});

it('holds a wake lock while it trains', async () => {
  const release = vi.fn();
  vi.spyOn(navigator.wakeLock, 'request').mockResolvedValue({ release });
  const held = [];
  const run = tinyRun({
    Model: hookedClassifier(
      () => void held.push(navigator.wakeLock.request.mock.calls.length - release.mock.calls.length),
    ),
  });
  await run.fit();
  expect([new Set(held), release.mock.calls.length]).toEqual([new Set([1]), 1]);
});

it('keeps GPU memory flat, short batches and validation included', async () => {
  const tensors = [];
  const callbacks = [{ onEpochEnd: () => void tensors.push([tf.memory().numTensors, tf.memory().numBytes]) }];
  await tinyRun({ data: { source: tintedDataset({ train: 10 }) }, trainer: { maxEpochs: 4, callbacks } }).fit();
  expect(tensors.slice(1)).toEqual([tensors[1], tensors[1], tensors[1]]);
});

it('estimates a run and tunes its batch size without training', async () => {
  const options = {
    data: { source: tintedDataset({ train: 40 }), batchSize: undefined },
    trainer: { tunerConfig: true, maxEpochs: 1 },
  };
  const run = tinyRun(options);
  const [small, large] = [
    await estimateRun(run),
    await estimateRun(tinyRun({ data: { ...options.data, imageSize: 64 } })),
  ];
  expect(run.model.isBuilt).toBe(false);
  expect(large.peakBytes).toBeGreaterThan(4 * small.peakBytes);
  expect(large.secondsPerEpoch).toBeGreaterThan(4 * small.secondsPerEpoch);
  expect((await run.fit()).last.step).toBe(10);
});

it('trains in mixed precision close to full precision', async () => {
  const run = tinyRun({ model, trainer: { precision: '16-mixed', maxEpochs: 1 } });
  const { history } = await run.fit();
  const difference = Math.abs(run.eventsOf('step')[0].loss / unbroken.firstLoss - 1);
  expect(difference).toBeGreaterThan(0);
  expect(difference).toBeLessThan(1e-3);
  expect(history[0].metrics['train/loss']).toBeCloseTo(unbroken.history[0].metrics['train/loss'], 2);
});

it('resumes by itself after the device is lost, to the same weights', async () => {
  const run = tinyRun({ model, Model: atStep(6, () => void gpuDevice().destroy()) });
  expect(figuresOf((await run.fit()).history)).toEqual(unbroken.history);
  expect(run.eventsOf('notice')).toMatchObject([
    { code: 'device-lost', message: expect.stringMatching(/from step 4/) },
  ]);
  expect(await run.weights()).toEqual(unbroken.weights);
  expect(Object.keys(kernelStats())).not.toEqual([]);
});

it('halves the batch and accumulates when memory runs out', async () => {
  // Frozen statistics make the parts add up to the whole batch.
  const frozen = { freezeBackbone: true, optimizer: 'sgd', lr: 0.5 };
  const whole = tinyRun({ model: frozen });
  await whole.fit();
  const sizes = [];
  const Model = hookedClassifier((step, _, { samples }) => {
    sizes.push(samples.length);
    if (step === 1) failAllocation(gpuDevice());
  });
  const run = tinyRun({ model: frozen, Model });
  expect((await run.fit()).last.step).toBe(8);
  expect(run.eventsOf('notice')).toMatchObject([
    { code: 'out-of-memory', message: expect.stringMatching(/in parts of 2/) },
  ]);
  expect(sizes.slice(-16)).toEqual(Array(16).fill(2));
  expect(largestDifference(await whole.weights(), await run.weights())).toBeLessThan(1e-5);
});
