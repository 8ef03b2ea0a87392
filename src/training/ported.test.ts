// Programs written as they would be for AutoTimm and Lightning.
import * as tf from '@tensorflow/tfjs';
import { describe, expect, it, vi } from 'vitest';
import * as tabtrain from '../index';
import { largestDifference, MemoryStore, tintedDataset, TINY_DETECTOR, tinyRun } from './testing/tiny-run';

const { AutoTrainer, ImageClassifier, MetricManager, ObjectDetector } = tabtrain;
const oneStep = { source: tintedDataset({ train: 4, val: 3 }) };

describe('options', () => {
  it("of AutoTimm's README run, with notices for those without effect", async () => {
    const configs = [
      { name: 'top', backend: 'torchmetrics', metricClass: 'Accuracy', stages: ['test'], logOnStep: false },
    ];
    const { trainer, model, data, notices } = tinyRun({
      data: { ...oneStep, pinMemory: true },
      model: { metrics: new MetricManager({ configs, numClasses: 3 }), compileModel: false, seed: null },
      trainer: { maxEpochs: 1, maxSteps: -1, accelerator: 'gpu', devices: 1, precision: '32-true', logger: true },
    });
    await trainer.fit(model, { datamodule: data, ckptPath: null });
    expect(await trainer.test(model, { datamodule: data, ckptPath: 'best' })).toHaveProperty('test/top');
    expect(await trainer.loggers[0].file().text()).toContain('test/top');
    expect(notices('ignored-option').map((message) => message.split(':')[0])).toEqual(
      ['devices', 'compileModel', 'pinMemory', 'ckptPath'].map((name) => `Ignored ${name}`),
    );
  });

  it('in their nested forms are translated', () => {
    const { config } = new ImageClassifier({
      backbone: { modelName: 'resnet34', pretrained: false, dropPathRate: 0.1 },
      optimizer: { class: 'torch.optim.SGD', params: { lr: 0.1, momentum: 0.9 } },
      scheduler: null,
    });
    expect(config).toMatchObject({ backbone: 'resnet34', pretrained: false, backboneArgs: { drop_path_rate: 0.1 } });
    expect(config).toMatchObject({ optimizer: 'sgd', lr: 0.1, optimizerKwargs: { momentum: 0.9 }, scheduler: null });
    const logger = [{ backend: 'wandb' }, { backend: 'tensorboard', params: { save_dir: 'logs' } }];
    expect(new AutoTrainer({ logger }).config.logger).toEqual([
      { backend: 'tensorboard', params: { saveDir: 'logs' } },
    ]);
  });

  it('give their notices to the console when no callback listens', async () => {
    const warn = vi.spyOn(console, 'warn').mockImplementation(() => {});
    const { model, data } = tinyRun({ data: oneStep });
    await new AutoTrainer({ strategy: 'ddp' }).validate(model, data);
    expect(warn.mock.calls.flat()).toEqual([expect.stringContaining('strategy'), expect.stringContaining('untrained')]);
    warn.mockRestore();
  });

  it("of a detector's metric that cannot hold get a notice", () => {
    const metrics = [{ name: 'map', metricClass: 'MeanAveragePrecision', params: { iou_type: 'segm' } }];
    expect(new ObjectDetector({ ...TINY_DETECTOR, metrics }).optionNotices).toEqual([expect.stringContaining('segm')]);
  });

  it('that cannot act in this run get a notice', async () => {
    const model = { recipe: 'probe', optimizer: 'sgd' };
    const run = tinyRun({ model, data: oneStep, trainer: { fastDevRun: true, emaDecay: 0.9, limitValBatches: 1 } });
    await run.fit();
    expect(run.notices('ignored-option').join(' ')).toMatch(/Ignored optimizer, emaDecay: .*Ignored limitValBatches: /);
  });
});

describe('a shorter run', () => {
  it('ends at maxSteps with its schedule, also when resumed, and can be extended', async () => {
    const store = new MemoryStore();
    const trainer = { maxEpochs: 9, maxSteps: 3, limitTrainBatches: 0.5, store };
    const { history } = await tinyRun({ trainer }).fit({ runId: 'run' });
    expect(history.map(({ step, position }) => [step, position])).toEqual([
      [2, 1],
      [3, 1.5],
    ]);
    expect(history[1].lr).toBeCloseTo((0.01 * (1 + Math.cos((2 / 3) * Math.PI))) / 2, 8);
    const resume = (maxSteps) => tinyRun({ trainer: { ...trainer, maxSteps } }).fit({ runId: 'run', resume: true });
    expect([(await resume(3)).last.step, (await resume(4)).last.step]).toEqual([3, 4]);
  });

  it('limits each kind of pass', async () => {
    const seen = [];
    class Model extends ImageClassifier {
      validationStep = (batch, batchIdx) => void seen.push(`val ${batchIdx}`);
      testStep = (batch, batchIdx) => void seen.push(`test ${batchIdx}`);
    }
    const limits = { limitValBatches: 2, limitTestBatches: { batches: 1 }, limitPredictBatches: 0.7 };
    const { trainer, model, data } = tinyRun({ Model, data: { batchSize: 1 }, trainer: limits });
    await trainer.validate(model, data);
    await trainer.test(model, data);
    expect(seen).toEqual(['val 0', 'val 1', 'test 0']);
    expect(await trainer.predict(model, { datamodule: data })).toHaveLength(4);
    const { last } = await tinyRun({ data: oneStep, trainer: { maxEpochs: 1, limitValBatches: 0 } }).fit();
    expect(Object.keys(last.metrics)).toEqual(['train/loss', 'train/accuracy']);
  });
});

describe('a LightningModule', () => {
  it('has its steps, hooks and logs honoured, and is told of those that are not', async () => {
    const calls = [];
    class Model extends ImageClassifier {
      trainingStep(batch, batchIdx) {
        const [x, y] = batch;
        const loss = this.criterion(this.call(x), y);
        this.log('train_loss', loss);
        if (batchIdx === 1) this.log('train/second', 7);
        return loss;
      }
      validationStep([x, y]) {
        this.log(
          'val/loss',
          tf.tidy(() => this.criterion(this.call(x), y)),
        );
      }
      onTrainEpochStart = () => calls.push(`start ${this.currentEpoch}`);
      onValidationEpochEnd() {
        this.log('closeness', -Math.abs(this.globalStep - 2));
      }
      on_train_epoch_end() {}
      onBeforeOptimizerStep() {}
    }
    const callbacks = [
      { onTrainEpochEnd: (trainer) => calls.push(`end ${trainer.callbackMetrics.closeness}`), onSaveCheckpoint() {} },
    ];
    const data = { source: tintedDataset({ train: 8, val: 3 }) };
    const run = tinyRun({ Model, data, trainer: { callbacks, checkpointMonitor: 'closeness' } });
    const { best, last } = await run.fit();
    expect(calls).toEqual(['start 0', 'end 0', 'start 1', 'end -2']);
    expect(best.epoch).toBe(1);
    // A bare loss gives the metrics nothing, so there is no accuracy, rather than one of zero.
    expect(last.metrics).toEqual({
      train_loss: last.metrics['train/loss'],
      'train/loss': expect.any(Number),
      'train/second': 7,
      'val/loss': expect.any(Number),
      closeness: -2,
    });
    expect(run.notices('ignored-option')).toEqual(
      ['on_train_epoch_end. Its nearest hook is onTrainEpochEnd', 'onBeforeOptimizerStep', 'onSaveCheckpoint'].map(
        (part) => expect.stringContaining(part),
      ),
    );
  });

  it('is monitored by its loss, with a notice, when validation gives no predictions', async () => {
    class Model extends ImageClassifier {
      validationStep = ({ images, targets }) => tf.tidy(() => this.loss(this.call(images), targets));
    }
    const run = tinyRun({ Model, data: oneStep, trainer: { maxEpochs: 1 } });
    expect((await run.fit()).last.metrics).not.toHaveProperty('val/accuracy');
    expect(run.notices('monitor')).toEqual([expect.stringContaining('no val/accuracy, so val/loss picks')]);
  });

  it.each([
    ['an optimizer of TF.js', () => tf.train.momentum(0.05, 0.5)],
    [
      'options',
      () => ({ optimizer: 'sgd', lr: 0.05, optimizerKwargs: { momentum: 0.5 }, weightDecay: 0, lrScheduler: null }),
    ],
  ])('may configure %s', async (_kind, configure) => {
    class Model extends ImageClassifier {
      configureOptimizers = configure;
    }
    const options = { data: { ...oneStep, augmentationPreset: 'none' }, model: { freezeBackbone: true } };
    const [run, plain] = [tinyRun({ ...options, Model }), tinyRun(options)];
    await run.fit();
    await plain.model.setup(plain.data);
    const optimizer = tf.train.momentum(0.05, 0.5);
    for (const epoch of [0, 1]) {
      for await (const batch of plain.data.batches('train', { preprocessing: plain.model.preprocessing, epoch }))
        optimizer.minimize(() => plain.model.train().trainingStep(batch).loss, false, plain.model.trainableVariables());
    }
    expect(largestDifference(await run.weights(), await plain.model.stateDict())).toBeLessThan(1e-6);
  });
});

it('a monitor goes the way of its metric', async () => {
  const metrics = [{ name: 'wrong', metricClass: 'HammingDistance' }];
  const start = async (trainer) => {
    const run = tinyRun({
      model: { metrics },
      data: oneStep,
      trainer: { checkpointMonitor: 'val/wrong', ...trainer },
      onEvent: ({ type }) => type === 'fit-start' && run.trainer.stop(),
    });
    await run.fit();
    return [run.eventsOf('fit-start')[0].monitor.mode, ...run.notices('monitor')];
  };
  expect(await start()).toEqual(['min']);
  expect(await start({ checkpointMode: 'max' })).toEqual([
    'max',
    'checkpointMode is max, although a lower val/wrong is better.',
  ]);
});

it('predict takes tensors: pixels, or the normalised input in either order of axes', async () => {
  const { model, data } = tinyRun();
  await model.setup(data);
  model.loadStateDict(await model.stateDict());
  const { file } = data.samples('val')[0];
  const expected = await model.predict(file);
  const { data: bytes, width, height } = await tabtrain.decodeImage(await file.read());
  const pixels = tf.tensor3d([...bytes], [height, width, 4], 'int32').slice([0, 0, 0], [-1, -1, 3]);
  const input = await model.preprocess(file);
  const tensors = tf.memory().numTensors;
  expect(await model.predict(pixels)).toEqual(expected);
  expect(await model.predict(input)).toEqual([expected]);
  expect(tf.memory().numTensors).toBe(tensors);
  expect(await model.predict(input.transpose([0, 3, 1, 2]))).toEqual([expected]);
  await expect(model.predict(pixels.toFloat())).rejects.toThrow('give an int32 tensor');
  await expect(model.predict(tf.fill([8, 8, 3], 200.5))).rejects.toThrow('must be normalised');
});

describe('a config', () => {
  const compose = (...steps) => `{ class_path: torchvision.transforms.Compose, init_args: { transforms: [${steps}] } }`;
  const step = (name, args) => `{ class_path: torchvision.transforms.${name}, init_args: { ${args} } }`;

  it.each([
    [[step('Resize', 'size: [384, 384]')], { imageSize: 384, cropMode: 'squash', cropPct: 1 }],
    [[step('Resize', 'height: 96, width: 96')], { imageSize: 96, cropMode: 'squash', cropPct: 1 }],
    [
      [step('Resize', 'size: 256'), step('CenterCrop', 'size: 224')],
      { imageSize: 224, cropMode: 'center', cropPct: 0.875 },
    ],
  ])('resizes as its transforms say: %#', async (steps, expected) => {
    const { config, notices } = await tabtrain.readConfig(`data: { eval_transforms: ${compose(...steps)} }`);
    expect([config.data, notices]).toEqual([expect.objectContaining(expected), []]);
  });

  it('names a size that gives way', async () => {
    const transforms = compose(step('Resize', 'size: [320, 384]'));
    const { config, notices } = await tabtrain.readConfig(
      `task: detection\ndata: { image_size: 64, train_transforms: ${transforms} }`,
    );
    expect(config.data.imageSize).toBe(384);
    expect(notices.join(' ')).toMatch(/square.*Ignored the size 64 of data.image_size.*never stretched/);
  });

  it("tells Lightning's one batch from all of them, both ways", async () => {
    const { config } = await tabtrain.readConfig(
      'trainer: { limit_train_batches: 1, limit_val_batches: 1.0, max_steps: 5 }',
    );
    expect(config.trainer).toMatchObject({ limitTrainBatches: { batches: 1 }, maxSteps: 5 });
    expect(config.trainer).not.toHaveProperty('limitValBatches');
    expect(await tabtrain.configToYaml(config)).toContain('limit_train_batches: 1\n');
  });

  it('starts from a preset, which leaves the plain defaults alone', async () => {
    const { config } = await tabtrain.readConfig('preset: detector_light\nmodel: { head_num_convs: 3 }');
    expect(config).toMatchObject({
      task: 'detection',
      model: { fpnChannels: 64, headNumConvs: 3, lr: 1e-3 },
      data: { imageSize: 384 },
    });
    expect(tabtrain.parseRunConfig({ task: 'detection' }).model).toMatchObject({
      backbone: 'resnet18',
      fpnChannels: 256,
    });
    for (const preset of Object.keys(tabtrain.PRESETS))
      expect(tabtrain.parseRunConfig({ preset })).not.toHaveProperty('preset');
    expect(() => tabtrain.createRun({ task: 'classification', preset: 'detector_light' })).toThrow('is for detection');
  });
});
