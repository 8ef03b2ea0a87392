import { readFileSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { configToCode, configToYaml, readConfig } from '.';
import { parseRunConfig } from '../schema';

const sample = readFileSync(`${import.meta.dirname}/fixtures/version-1.yaml`, 'utf8');
const read = async (text, options) => (await readConfig(text, options)).config;

describe('reading', () => {
  test('the kept sample of version 1', async () => {
    const { config, notices } = await readConfig(sample);
    expect(config).toMatchObject({
      version: 1,
      task: 'classification',
      model: {
        backbone: 'resnet50',
        numClasses: 3,
        lr: 0.0005,
        schedulerKwargs: { T_max: 12, eta_min: 0.000001 },
        classWeights: { tabby_cat: 2, 'Crème brûlée': 0.5 },
        metrics: [{ name: 'macro_f1', metricClass: 'F1Score', params: { average: 'macro' }, progBar: true }],
      },
      data: { trainCsv: './pets/train.csv', labelColumn: 'breed', imageSize: 160, batchSize: 24 },
      trainer: {
        seed: 7,
        accelerator: 'auto',
        precision: '16-mixed',
        checkpointMonitor: 'val/macro_f1',
        logger: [{ backend: 'tensorboard', params: { saveDir: 'logs', name: 'pets' } }],
      },
    });
    expect(notices).toEqual(
      ['model.compile_model', 'data.pin_memory', 'trainer.devices'].map(
        (key) => `Ignored ${key}: no meaning in a browser.`,
      ),
    );
  });

  test.each([
    ['UTF-8 with a mark and CRLF', Buffer.from(`\ufeff${sample.replaceAll('\n', '\r\n')}`)],
    ['old Mac line ends', Buffer.from(sample.replaceAll('\n', '\r'))],
    ['no-break spaces', Buffer.from(sample.replaceAll('  lr: ', '\u00a0\u00a0lr:\u00a0'))],
    ['UTF-16', Buffer.from(`\ufeff${sample}`, 'utf16le')],
    ['Windows-1252', Buffer.from(sample, 'latin1')],
  ])('a file with %s', async (_, bytes) => {
    expect(await read(new Blob([bytes]))).toEqual(await read(sample));
  });

  test.each([
    ['model: { lr: "1e-3", freeze_backbone: yes }', { model: { lr: 0.001, freezeBackbone: true } }],
    ['data: { data_dir: 2024.10, label_column: 007 }', { data: { dataDir: '2024.10', labelColumn: '007' } }],
    ['data: { dataset_name: cifar10, val_split: null }', { data: { datasetName: 'CIFAR10', valSplit: 0.1 } }],
    ['{ weights_only: null, trainer: { log_every_n_steps: 5 } }', { trainer: { logEveryNSteps: 5 } }],
    ['model: { scheduler: null }', { model: { scheduler: null } }],
    ['trainer: { precision: 32-true, val_check_interval: 1.0, logger: false }', { trainer: { precision: 32 } }],
    ['fit: { trainer: { <<: { max_epochs: 3 } } }', { trainer: { maxEpochs: 3 } }],
    [
      '{ model: { metrics: { configs: [{ name: a, metric_class: AUROC }] } }, trainer: { logger: { configs: [{ backend: csv }] } } }',
      { model: { metrics: [{ name: 'a', metricClass: 'AUROC' }] }, trainer: { logger: [{ backend: 'csv' }] } },
    ],
    ['model: autotimm.ObjectDetector', { task: 'detection' }],
    [
      'model: { class_path: autotimm.tasks.ObjectDetector, init_args: { detection_arch: fcos, fpn_channels: 64 } }',
      { task: 'detection', model: { fpnChannels: 64 } },
    ],
    ['data: { class_path: autotimm.MultiLabelImageDataModule }', { data: { multiLabel: true } }],
    [
      'model: { backbone: { model_name: resnet34, pretrained: false, drop_path_rate: 0.1, drop_rate: 0.0 } }',
      { model: { backbone: 'resnet34', pretrained: false, backboneArgs: { drop_path_rate: 0.1 } } },
    ],
    [
      'model: { optimizer: { class: torch.optim.SGD, params: { momentum: 0.9, lr: 0.1 } } }',
      { model: { optimizer: 'sgd', lr: 0.1, optimizerKwargs: { momentum: 0.9 } } },
    ],
    [
      'lr_scheduler: { class_path: torch.optim.lr_scheduler.StepLR, init_args: { step_size: 2 } }',
      { model: { scheduler: 'steplr', schedulerKwargs: { step_size: 2 } } },
    ],
    [
      `trainer:
        callbacks:
          - { class_path: lightning.pytorch.callbacks.EarlyStopping, init_args: { monitor: val/loss, patience: 5 } }
          - { class_path: ModelCheckpoint, init_args: { monitor: val/accuracy, mode: max } }
        logger: { class_path: lightning.pytorch.loggers.CSVLogger, init_args: { save_dir: out } }
        tuner_config: { auto_batch_size: false, lr_find_kwargs: { max_lr: 0.1 } }`,
      {
        trainer: {
          earlyStopping: { monitor: 'val/loss', patience: 5 },
          checkpointMonitor: 'val/accuracy',
          logger: [{ backend: 'csv', params: { saveDir: 'out' } }],
          tunerConfig: { autoLr: true, autoBatchSize: false, maxLr: 0.1 },
        },
      },
    ],
    [
      `data:
        train_transforms:
          class_path: torchvision.transforms.Compose
          init_args:
            transforms:
              - { class_path: torchvision.transforms.RandomHorizontalFlip, init_args: { p: 0.25 } }
              - torchvision.transforms.ToTensor
              - { name: rand_augment, num_ops: 1 }`,
      {
        data: {
          trainTransforms: [
            { name: 'horizontalFlip', p: 0.25 },
            { name: 'randAugment', numOps: 1 },
          ],
        },
      },
    ],
  ])('%s', async (text, expected) => {
    expect(await read(text)).toMatchObject(expected);
  });

  test.each([
    ['trainer: { overfit_batches: 0.5, max_steps: -1 }', 'Ignored trainer.overfit_batches: not supported.'],
    ['trainer: { logger: [{ backend: wandb, params: { project: a } }] }', 'Ignored the wandb logger'],
    ['trainer: { precision: bf16-mixed }', 'no precision bf16-mixed, so 16-mixed'],
    ['model: { scheduler_kwargs: { T_max: 5000 } }', 'add "interval: step"'],
  ])('%s gets a notice', async (text, notice) => {
    expect((await readConfig(text)).notices).toEqual([expect.stringContaining(notice)]);
  });

  test.each([
    ['trainer: { max_epoch: 3 }', 'run.yaml: Unknown option trainer.max_epoch: the nearest is "max_epochs".'],
    ['data: { init_args: { pin_memroy: true } }', 'the nearest is "pin_memory"'],
    ['model: { metrics: [{ name: a, metric_clas: B }] }', 'metrics[0].metric_clas: the nearest is "metric_class"'],
    ['trianer: {}', 'the nearest is "trainer"'],
    ['data: { batch_size: many }', 'data.batch_size cannot be "many"'],
    ['model: { lr: "0,001" }', 'model.lr cannot be "0,001"'],
    ['trainer: { max_epochs: 1, maxEpochs: 2 }', 'given twice'],
    ['model: { optimizer: adahessian }', "run.yaml: There is no optimizer 'adahessian'"],
    ['model: { scheduler: cosin }', 'the nearest is "cosine"'],
    ['model: { class_path: autotimm.SemanticSegmentor }', 'names SemanticSegmentor'],
    ['{ model: ObjectDetector, data: ImageDataModule }', 'for one task'],
    [
      'model: { class_path: ObjectDetector, init_args: { detection_arch: yolox } }',
      'cannot be "yolox" (expected "fcos")',
    ],
    ['version: 2\nfuture: true', 'Update Tabtrain'],
    ['model:\n\tlr: 1', 'line 2'],
    ['model: &a { backbone_args: *a }', 'not valid YAML'],
    ['data: { data_dir: é\ufffd }', 'not UTF-8'],
    ['', 'Expected a mapping'],
  ])('%j is refused with the cause', async (text, message) => {
    await expect(readConfig(new File([text], 'run.yaml'))).rejects.toThrow(message);
  });

  test('overrides apply with or without init_args', async () => {
    const overrides = { 'model.lr': '1e-2', 'data.init_args.batch_size': '4', 'trainer.early_stopping.patience': '1' };
    expect(await read(sample, { overrides })).toMatchObject({
      model: { lr: 0.01 },
      data: { batchSize: 4 },
      trainer: { earlyStopping: { patience: 1 } },
    });
  });

  test('a damaged file gives a config or a TabtrainError, never a crash', async () => {
    const junk = fc.constantFrom('', ':', '[', '{}', '- ', '\n', '  ', 'null', '*a', '[[1]]', '"');
    await fc.assert(
      fc.asyncProperty(fc.nat(sample.length), fc.nat(30), junk, async (start, length, insert) => {
        const outcome = await readConfig(sample.slice(0, start) + insert + sample.slice(start + length)).catch(
          (e) => e,
        );
        expect(outcome.config?.version ?? outcome.name).toBeOneOf([1, 'TabtrainError']);
      }),
    );
  });
});

describe('writing', () => {
  const text = fc.oneof(
    fc.string({ unit: 'grapheme', minLength: 1 }),
    fc.constantFrom('no', '1e3', "it's", '\\"', 'a\nb', 'null'),
  );
  const configs = fc.tuple(text, text, fc.double({ min: 1e-9, max: 1, noNaN: true })).map(([column, name, lr]) =>
    parseRunConfig({
      task: 'classification',
      model: { lr, classWeights: { [name]: 2 }, scheduler: null },
      data: { labelColumn: column, trainTransforms: [{ name: 'randAugment', numOps: 3 }] },
      trainer: { earlyStopping: {} },
    }),
  );

  test("YAML is in AutoTimm's layout and leaves defaults out", async () => {
    expect(await configToYaml({ task: 'detection', model: { schedulerKwargs: { tMax: 5 } }, data: { batchSize: 4 } }))
      .toBe(`model:
  class_path: autotimm.ObjectDetector
  init_args:
    backbone: resnet18
    scheduler_kwargs:
      T_max: 5
data:
  class_path: autotimm.DetectionDataModule
  init_args:
    batch_size: 4
trainer:
  max_epochs: 10
`);
  });

  test('YAML reads back as the same config', async () => {
    await fc.assert(
      fc.asyncProperty(configs, async (config) => {
        expect(await readConfig(await configToYaml(config))).toEqual({ given: expect.anything(), config, notices: [] });
      }),
      { numRuns: 40 },
    );
  });

  test('code gives the constructors the same config', async () => {
    await fc.assert(
      fc.asyncProperty(configs, async (config) => {
        const given = { task: config.task };
        const recorder = (section) =>
          class {
            constructor(options) {
              delete options.source;
              given[section] = options;
            }
            fit() {}
          };
        const body = configToCode(config).split('\n').slice(3, -2).join('\n');
        const train = new Function(
          'ImageClassifier',
          'ImageDataModule',
          'AutoTrainer',
          `return async (source) => {${body}}`,
        );
        await train(recorder('model'), recorder('data'), recorder('trainer'))([]);
        expect(parseRunConfig(given)).toEqual(config);
      }),
      { numRuns: 40 },
    );
  });
});
