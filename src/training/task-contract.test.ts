// What every task must do, whether it is in the registry or a user's own.
import * as tf from '@tensorflow/tfjs';
import { beforeAll, describe, expect, it } from 'vitest';
import { z } from 'zod';
import '../export/testing/onnx-runtime';
import * as tabtrain from '../index';
import { TASK_NAMES, TASKS } from '../tasks/registry';
import {
  figuresOf,
  MemoryStore,
  squaresDataset,
  tintedDataset,
  TINY_BACKBONE,
  TINY_DETECTOR,
} from './testing/tiny-run';

const { AutoTrainer, ImageDataModule, Linear, loadFromCheckpoint, saveCheckpoint, TaskModule } = tabtrain;

const counterSchema = tabtrain.taskSchema.extend({ unit: z.number().default(1) });

/** Counts an image's labels. Its first stage has a run of its own, which makes a choice for the second. */
class LabelCounter extends TaskModule {
  task = 'label-count';
  preferredMonitors = ['val/loss'];

  constructor(options) {
    super(tabtrain.splitTaskOptions(counterSchema, options, 'LabelCounter'));
  }

  buildHead() {
    this.head = this.child('head', new Linear(this.backbone.numFeatures, 1));
  }

  forward(images) {
    return this.head.call(this.backbone.call(images));
  }

  trainingStep({ images, targets }) {
    return tf.losses.meanSquaredError(targets.sum(1, true).mul(this.config.unit), this.call(images));
  }

  async predictBatch(images) {
    const counts = this.evaluating(() => this.call(images));
    return [...(await counts.data().finally(() => counts.dispose()))].map((count) => ({ task: this.task, count }));
  }

  planStages(maxEpochs, { choices }) {
    const run = async (context) => {
      const counts = context.data.samples('train').map(({ labels }) => labels.length * this.config.unit);
      const mean = counts.reduce((a, b) => a + b) / counts.length;
      await context.choose('mean', { value: mean, summary: `The mean is ${mean}.` });
      this.head.bias.write(Float32Array.of(mean));
      await context.endEpoch({ metrics: await context.validate(), lr: 0 });
    };
    const lr = 0.01 / (choices.mean?.value ?? NaN);
    return [
      { name: 'guess', epochs: 1, lr: 0, frozenStatistics: true, run },
      { name: 'finetune', epochs: maxEpochs - 1, lr, frozenStatistics: false },
    ];
  }

  batchOptions({ choices }) {
    return { trainTransforms: choices.mean ? [{ name: 'verticalFlip' }] : [] };
  }
}

const SMALL = {
  classification: {
    model: { ...TINY_BACKBONE, lr: 0.01 },
    data: { source: tintedDataset({ train: 8 }), imageSize: 8 },
  },
  detection: { model: TINY_DETECTOR, data: { source: squaresDataset(), imageSize: 16 } },
};
const CASES = [
  ...TASK_NAMES.map((task) => ({ task, ...TASKS[task], ...SMALL[task] })),
  {
    task: 'label-count',
    Model: LabelCounter,
    Data: ImageDataModule,
    model: { ...TINY_BACKBONE, unit: 2 },
    data: { source: tintedDataset({ train: 8, multiLabel: true }), imageSize: 8 },
    load: { Model: LabelCounter },
  },
];

describe.each(CASES)('$task', ({ task, Model, Data, load, ...options }) => {
  const files = options.data.source.splits.val.slice(0, 2).map(({ file }) => file);
  async function fit(trainerOptions, fitOptions) {
    const model = new Model(options.model);
    const trainer = new AutoTrainer({ maxEpochs: 2, saveIntervalSeconds: 0, ...trainerOptions });
    return { model, ...(await trainer.fit(model, new Data({ ...options.data, batchSize: 4 }), fitOptions)) };
  }
  let whole;
  beforeAll(async () => void (whole = await fit()));

  it('fits, and remembers on what', () => {
    expect(whole.history.map(({ epoch }) => epoch)).toEqual([1, 2]);
    expect(whole.best.metrics[whole.model.preferredMonitors[0]]).toBeGreaterThanOrEqual(0);
    const { train, val } = options.data.source.splits;
    const seen = tabtrain.findOverlap(whole.model.trainedOn, [train[0], val[0]]);
    expect(seen.map(({ split }) => split)).toEqual(['train', 'val']);
  });

  it('resumes from inside an epoch to the same weights', async () => {
    const store = new MemoryStore();
    const stopper = new AbortController();
    const onEvent = ({ type, epoch, step }) => type === 'step' && epoch === 2 && step % 2 === 1 && stopper.abort();
    const stopped = await fit({ store, callbacks: [{ onEvent }] }, { signal: stopper.signal });
    expect([stopped.status, stopped.history.length]).toEqual(['stopped', 1]);
    const resumed = await fit({ store }, { runId: stopped.runId, resume: true });
    expect(figuresOf(resumed.history)).toEqual(figuresOf(whole.history));
    expect(resumed.choices).toEqual(whole.choices);
    expect(await resumed.model.stateDict()).toEqual(await whole.model.stateDict());
  });

  it('predicts the same from its checkpoint, with its tag', async () => {
    const model = await loadFromCheckpoint(await saveCheckpoint(whole.model), load);
    const predictions = await model.predict(files);
    expect(predictions).toEqual(await whole.model.predict(files));
    expect(predictions.map((prediction) => prediction.task)).toEqual([task, task]);
    for (const key of ['config', 'choices', 'trainedOn', 'isTrained']) expect(model[key]).toEqual(whole.model[key]);
  });

  it.each(['onnx', 'tfjs'])('exports to %s, which gives the same outputs', async (format) => {
    const exported = await tabtrain.exportModel(whole.model, { format });
    expect(await tabtrain.verifyExport(whole.model, exported, { images: files })).toMatchObject({ passed: true });
  });

  it.runIf(load)('uses its choice, and needs its class to open', async () => {
    // The eight images hold every subset of three labels: 1.5 on average, in units of 2.
    expect(whole.choices.mean).toEqual({ value: 3, summary: 'The mean is 3.' });
    expect(whole.history.map(({ stage, lr }) => [stage, lr])).toEqual([
      ['guess', 0],
      ['finetune', expect.closeTo(0.01 / 3 / 2, 6)],
    ]);
    await expect(loadFromCheckpoint(await saveCheckpoint(whole.model))).rejects.toMatchObject({ code: 'class-needed' });
  });
});
