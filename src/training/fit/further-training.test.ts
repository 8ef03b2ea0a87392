import * as tf from '@tensorflow/tfjs';
import { beforeAll, describe, expect, it, vi } from 'vitest';
import * as tabtrain from '../../index';
import {
  CLASSES,
  MemoryStore,
  scripted,
  squaresDataset,
  tintedDataset,
  TINY_DETECTOR,
  tinyRun,
} from '../testing/tiny-run';

const { AutoTrainer, continueRun, DetectionDataModule, findOverlap, loadFromCheckpoint, saveCheckpoint } = tabtrain;

const renamed = (dataset, prefix) => {
  for (const sample of Object.values(dataset.splits).flat()) sample.contentKey = prefix + sample.contentKey;
  return dataset;
};

describe('a trained classifier', () => {
  let first, checkpoint;
  const source = tintedDataset({ train: 8 });
  beforeAll(async () => {
    first = tinyRun({ data: { source }, trainer: { maxEpochs: 1 } });
    first.result = await first.fit();
    checkpoint = await saveCheckpoint(first.model);
  });

  it('is validated first, and stays as it came if training makes it worse', async () => {
    const run = tinyRun({ data: { source }, trainer: { maxEpochs: 1, checkpointMonitor: 'val/loss' } });
    const lossFn = (logits, targets) => tf.losses.softmaxCrossEntropy(targets, logits).mul(run.model.training ? -1 : 1);
    run.model = await loadFromCheckpoint(checkpoint, { lr: 0.3, lossFn });
    const { history, best } = await run.fit();
    expect(history).toMatchObject([
      { stage: 'start', epoch: 0, step: 0 },
      { epoch: 1, improved: false },
    ]);
    expect(best.metrics['val/loss']).toBeCloseTo(first.result.best.metrics['val/loss'], 5);
    expect(await run.model.stateDict()).toEqual(await first.model.stateDict());
    expect(run.notices('kept-start')).toHaveLength(1);
  });

  it('gains new classes, keeps the old, remembers both datasets, and resumes from its config', async () => {
    const more = renamed(tintedDataset({ train: 8, classes: ['amber', CLASSES[1], 'violet'] }), 'more/');
    const [store, notices] = [new MemoryStore(), []];
    let grown;
    const callbacks = [
      {
        onNotice: (notice) => notices.push(notice),
        onEpochEnd: async () => ((grown ??= await model.stateDict()), trainer.stop()),
      },
    ];
    const { model, data, trainer } = await continueRun(
      first.model,
      { trainer: { maxEpochs: 1 } },
      { source: more, store, callbacks },
    );
    const { runId, status } = await trainer.fit(model, data);
    expect([status, model.classes, model.knownClasses]).toEqual(['stopped', [...CLASSES, 'amber', 'violet'], 3]);
    expect(first.model.classes).toEqual(CLASSES);
    for (const [key, { data: old }] of await first.model.stateDict())
      expect(grown.get(key).data.slice(0, old.length)).toEqual(old);
    expect(notices).toEqual(
      expect.arrayContaining([
        { code: 'new-classes', message: expect.stringContaining('amber, violet') },
        { code: 'missing-classes', message: expect.stringContaining("2 of the model's 3 classes: red, <blue>") },
      ]),
    );

    const again = tabtrain.createRun((await store.read(runId)).config, { source: more, store });
    const { history } = await again.trainer.fit(again.model, again.data, { runId, resume: true });
    expect(history.map(({ epoch }) => epoch)).toEqual([0, 1]);
    const { trainedOn } = await loadFromCheckpoint(await saveCheckpoint(again.model));
    const samples = [source.splits.train[0], source.splits.val[0], source.splits.test[0], more.splits.train[0]];
    expect(findOverlap(trainedOn, samples).map(({ split }) => split)).toEqual(['train', 'val', 'train']);
    expect(JSON.stringify(trainedOn)).not.toContain('.tif');
  });

  it.each([
    ['all of its classes', 3, 1],
    ['only some', 2, 0],
  ])('gives way to a tie with a lower loss if validation has %s: %#', async (_kind, val, bestEpoch) => {
    const losses = [2, 1];
    class Model extends tabtrain.ImageClassifier {
      validationStep = ({ targets }) => ({ loss: tf.scalar(losses.shift()), predictions: targets });
    }
    const run = tinyRun({ data: { source: tintedDataset({ train: 4, val }) }, trainer: { maxEpochs: 1 } });
    run.model = await loadFromCheckpoint(checkpoint, { Model });
    expect((await run.fit()).best.epoch).toBe(bestEpoch);
  });

  it('keeps its own classes when a run is refused', async () => {
    const source = tintedDataset({ classes: ['a', 'b', 'c'] });
    const run = tinyRun({ data: { source }, trainer: { checkpointMonitor: 'val/typo' } });
    run.model = await loadFromCheckpoint(checkpoint);
    await expect(run.fit()).rejects.toMatchObject({ code: 'unknown-monitor' });
    expect(run.model.classes).toEqual(CLASSES);
    expect(await run.model.stateDict()).toEqual(await first.model.stateDict());
  });
});

it('a detector keeps the outputs of classes that the data lacks, and learns the new one', async () => {
  const model = new tabtrain.ObjectDetector({ ...TINY_DETECTOR, weightDecay: 0 });
  const data = (options) =>
    new DetectionDataModule({ source: squaresDataset({ train: 4, ...options }), imageSize: 16 });
  const trainer = new AutoTrainer({ maxEpochs: 1, callbacks: [{ onNotice() {} }] });
  await trainer.fit(model, data());
  const before = (await model.stateDict()).get('head.cls_pred.bias').data;
  await trainer.fit(model, data({ classes: ['violet', 'red'], labels: [0, 1] }));
  const after = (await tabtrain.readWeights(await trainer.checkpoint('last'))).tensors.get('head.cls_pred.bias').data;
  expect(model.classes).toEqual([...CLASSES, 'violet']);
  expect(after.slice(1, 3)).toEqual(before.slice(1));
  // One step of Adam moves a weight by the learning rate, and a class with boxes rises from its prior of 0.01.
  expect(after[0] - before[0]).toBeCloseTo(0.01, 3);
  expect(after[3] - Math.log(0.01 / 0.99)).toBeCloseTo(0.01, 3);
});

it("a head is untrained, with a warning, until it changes in a loop of the user's own", async () => {
  const { model, data } = tinyRun();
  await model.setup(data);
  const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
  for (const { file } of data.samples('val').slice(0, 2)) await model.predict(file);
  expect(warn.mock.calls).toEqual([[expect.stringContaining('The head is untrained')]]);
  warn.mockRestore();
  expect((await loadFromCheckpoint(await saveCheckpoint(model))).isTrained).toBe(false);
  tf.train.sgd(0.1).minimize(() => model.call(tf.ones([1, 8, 8, 3])).sum(), false, model.head.trainableVariables());
  expect((await loadFromCheckpoint(await saveCheckpoint(model))).isTrained).toBe(true);
});

it('more epochs give a run that stopped early its patience again, and no more epochs say so', async () => {
  const [store, scores] = [new MemoryStore(), [5, 4, 6, 3]];
  const attempt = async (maxEpochs, resume) => {
    const earlyStopping = { monitor: 'val/score', patience: 1 };
    const data = { source: tintedDataset({ train: 4, val: 1 }) };
    const run = tinyRun({ data, model: { metrics: [scripted(scores)] }, trainer: { maxEpochs, earlyStopping, store } });
    const { last } = await run.fit({ runId: 'run', resume });
    return [last.epoch, run.notices('nothing-to-train').length];
  };
  expect([await attempt(5, false), await attempt(5, true), await attempt(9, true)]).toEqual([
    [2, 0],
    [2, 1],
    [4, 0],
  ]);
});
