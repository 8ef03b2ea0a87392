import * as tf from '@tensorflow/tfjs';
import { describe, expect, it } from 'vitest';
import { AutoTrainer, ImageClassifier, ImageDataModule } from '../index';
import {
  CLASSES,
  figuresOf,
  hookedClassifier,
  largestDifference,
  MemoryStore,
  scripted,
  tintedDataset,
  tinyRun,
} from './testing/tiny-run';

describe('fit', () => {
  it('learns, reports as plain data, and frees all but the model', async () => {
    const records = [];
    const run = tinyRun({
      data: { source: tintedDataset({ train: 26 }), batchSize: 6, imageSize: 12, augmentationPreset: 'none' },
      model: { lr: 0.03 },
      trainer: { maxEpochs: 8, logEveryNSteps: 0, logger: { logMetrics: (record) => records.push(record) } },
    });
    const tensors = tf.memory().numTensors;
    const { status, history, best } = await run.fit();
    expect(status).toBe('finished');
    expect(history.map(({ epoch, step }) => [epoch, step])).toEqual(
      [1, 2, 3, 4, 5, 6, 7, 8].map((epoch) => [epoch, 5 * epoch]),
    );
    expect(best.metrics['val/accuracy']).toBe(1);
    expect(records.map(({ epoch, metrics }) => [epoch + 1, metrics['val/loss']])).toEqual(
      history.map(({ epoch, metrics }) => [epoch, metrics['val/loss']]),
    );
    const [first] = run.eventsOf('step');
    expect(structuredClone(first)).toMatchObject({ stage: 'finetune', step: 1, position: 0.2, lr: 0.03 });
    expect(Math.min(first.loss, first.imagesPerSecond, first.secondsLeft)).toBeGreaterThan(0);
    expect(first.metrics).toHaveProperty('train/accuracy');

    expect(await run.trainer.test(run.model, run.data)).toEqual({
      'test/loss': expect.any(Number),
      'test/accuracy': 1,
    });
    expect(records.at(-1)).toMatchObject({ step: 40, epoch: 7, metrics: { 'test/accuracy': 1 } });
    const predicted = await run.trainer.predict(run.model, run.data, { limit: 5 });
    expect(predicted.map(({ prediction }) => prediction.label)).toEqual([0, 1, 2, 0, 1].map((index) => CLASSES[index]));
    expect((await run.model.predict(predicted[1].sample.file)).score).toBeCloseTo(predicted[1].prediction.score, 5);
    run.model.dispose();
    expect(tf.memory().numTensors).toBe(tensors);
  });

  it('leaves the model with the epoch that the monitor picks', async () => {
    const run = tinyRun({
      model: { metrics: [scripted([3, 1, 2])] },
      trainer: { maxEpochs: 3, checkpointMonitor: 'val/score', checkpointMode: 'min' },
    });
    const { best, last } = await run.fit();
    expect([best.epoch, last.epoch]).toEqual([2, 3]);
    expect((await run.trainer.validate(run.model, run.data))['val/loss']).toBe(best.metrics['val/loss']);
    expect(largestDifference(await run.weights('best'), await run.weights('last'))).toBeGreaterThan(0);
  });

  it('stops early, and validates inside an epoch', async () => {
    const run = tinyRun({
      model: { metrics: [scripted([1, 2, 2.05, 1.5, 9])] },
      trainer: {
        maxEpochs: 9,
        valCheckInterval: 3,
        earlyStopping: { monitor: 'val/score', patience: 2, minDelta: 0.1 },
      },
    });
    const { history, status } = await run.fit();
    expect([status, ...history.map(({ position }) => position)]).toEqual(['finished', 0.75, 1, 1.75, 2]);
    expect(run.eventsOf('notice')).toMatchObject([{ code: 'early-stopping' }]);
  });

  it('repeats a run from its seed', async () => {
    const runs = [1, 1, 2].map((seed) => tinyRun({ model: { headDropout: 0.2 }, trainer: { seed, maxEpochs: 1 } }));
    const histories = [];
    for (const run of runs) histories.push(figuresOf((await run.fit()).history));
    expect(histories[1]).toEqual(histories[0]);
    expect(await runs[1].weights()).toEqual(await runs[0].weights());
    expect(histories[2]).not.toEqual(histories[0]);
  });

  it('accumulates to the step of the larger batch, and leaves a frozen backbone alone', async () => {
    const model = { freezeBackbone: true, optimizer: 'sgd', lr: 0.5 };
    const whole = tinyRun({ model, data: { batchSize: 8 } });
    const parts = tinyRun({ model, trainer: { accumulateGradBatches: 2 } });
    await whole.model.setup(whole.data);
    const before = await whole.model.stateDict();
    expect([(await whole.fit()).last.step, (await parts.fit()).last.step]).toEqual([4, 4]);
    const after = await whole.weights();
    expect(largestDifference(after, await parts.weights())).toBeLessThan(1e-6);
    expect([...before.keys()].filter((key) => largestDifference(before, after, [key]) > 0)).toEqual([
      'head.fc.weight',
      'head.fc.bias',
    ]);
  });

  it('scales the backbone’s learning rate, and keeps decay off norms and biases', async () => {
    // With no gradient, one step of plain SGD multiplies a weight by 1 - lr * decay.
    const run = tinyRun({
      model: {
        lossFn: (logits) => logits.mul(0),
        optimizer: 'sgd',
        lr: 0.1,
        backboneLr: 0.01,
        weightDecay: 1,
        noDecayOnNormsAndBiases: true,
      },
      trainer: { fastDevRun: true },
    });
    await run.model.setup(run.data);
    const before = await run.model.stateDict();
    await run.fit();
    const after = await run.weights();
    const keys = ['head.fc.weight', 'backbone.layer1.0.conv1.weight', 'head.fc.bias', 'backbone.bn1.weight'];
    expect(keys.map((key) => after.get(key).data[0] / before.get(key).data[0])).toEqual(
      [0.9, 0.99, 1, 1].map((factor) => expect.closeTo(factor, 5)),
    );
  });

  it('validates and keeps the moving average', async () => {
    const [plain, averaged] = [undefined, 0.9].map((emaDecay) => tinyRun({ trainer: { emaDecay } }));
    const [raw, { best, last }] = [await plain.fit(), await averaged.fit()];
    expect(last.metrics['train/loss']).toBe(raw.last.metrics['train/loss']);
    expect(last.metrics['val/loss']).not.toBe(raw.last.metrics['val/loss']);
    expect((await averaged.trainer.validate(averaged.model, averaged.data))['val/loss']).toBe(best.metrics['val/loss']);
  });

  it('averages the batch-norm statistics with the weights', async () => {
    const options = { data: { source: tintedDataset({ train: 4 }) }, trainer: { maxEpochs: 1 } };
    const [plain, averaged] = [tinyRun(options), tinyRun({ ...options, trainer: { maxEpochs: 1, emaDecay: 0.1 } })];
    for (const run of [plain, averaged]) await run.fit();
    const [raw, mean] = [await plain.weights(), await averaged.weights()].map((weights) => [
      ...weights.get('backbone.bn1.running_var').data,
    ]);
    // A variance starts at 1, of which one step leaves a tenth.
    expect(raw[0]).not.toBeCloseTo(1, 2);
    expect(mean).toEqual(raw.map((value) => expect.closeTo(0.1 + 0.9 * value, 6)));
  });

  it('runs one batch of everything in a fastDevRun, and stores nothing', async () => {
    const store = new MemoryStore();
    const run = tinyRun({
      model: { recipe: 'probe_then_finetune' },
      trainer: { fastDevRun: true, maxEpochs: 50, store },
    });
    expect((await run.fit()).history).toMatchObject([
      { stage: 'probe', step: 1 },
      { stage: 'finetune', step: 2 },
    ]);
    expect(store.runs.size).toBe(0);
  });

  it('takes a subclass’s loss and logs', async () => {
    const Model = hookedClassifier((step, { loss }) => ({
      loss: loss.mul(0).add(step),
      logs: { twice: tf.scalar(2 * step) },
    }));
    const { last } = await tinyRun({ Model, trainer: { maxEpochs: 1 } }).fit();
    expect(last.metrics).toMatchObject({ 'train/loss': 2.5, 'train/twice': 5 });
    await expect(tinyRun({ Model: hookedClassifier(() => tf.ones([2])) }).fit()).rejects.toThrow(
      'received a tensor of shape [2]',
    );
  });

  it('keeps the latest epoch when there is nothing to validate on', async () => {
    const run = tinyRun({ data: { source: tintedDataset({ val: 0 }), valSplit: 0 } });
    expect((await run.fit()).best.epoch).toBe(2);
    expect(run.eventsOf('notice')).toMatchObject([{ code: 'no-validation' }]);
    await expect(run.trainer.validate(run.model, run.data)).rejects.toThrow('no validation images');
  });

  it('evaluates data whose classes come in another order by name', async () => {
    const run = tinyRun({ trainer: { maxEpochs: 1 } });
    const { best } = await run.fit();
    const source = tintedDataset({ classes: CLASSES.toReversed() });
    for (const sample of Object.values(source.splits).flat()) sample.labels = [2 - sample.labels[0]];
    const metrics = await run.trainer.validate(run.model, new ImageDataModule({ source, imageSize: 8, batchSize: 4 }));
    expect(metrics['val/loss']).toBe(best.metrics['val/loss']);
  });
});

describe('wrong options', () => {
  it.each([
    [{ trainer: { checkpointMonitor: 'val/acc' } }, 'It logs train/loss, train/accuracy, val/loss, val/accuracy.'],
    [{ trainer: { earlyStopping: { monitor: 'val/f1' } } }, 'earlyStopping.monitor is "val/f1"'],
    [{ model: { scheduler: 'plateau', schedulerKwargs: { monitor: 'loss' } } }, 'monitor is "loss"'],
    [{ model: { optimizer: 'adamx' } }, 'adamx'],
    [{ model: { numClasses: 10 } }, 'numClasses is 10, but the data has 3'],
    [{ model: { weightsFile: 'mine.pth' } }, 'mine.pth'],
    [{ model: { multiLabel: false }, data: { source: tintedDataset({ multiLabel: true }) } }, 'several labels each'],
  ])('fail before training: %#', async (options, message) => {
    const run = tinyRun(options);
    await expect(run.fit()).rejects.toThrow(message);
    expect(run.eventsOf('fit-start')).toEqual([]);
  });

  it('are named with the nearest right one', () => {
    expect(() => new AutoTrainer({ maxEpoch: 3 })).toThrow('Did you mean "maxEpochs"?');
    expect(() => new ImageClassifier({ lr: -1 })).toThrow('The option "lr" of ImageClassifier (-1) is not valid');
  });
});
